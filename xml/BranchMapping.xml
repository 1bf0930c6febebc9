<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="BranchMapping" class="BranchMapping.BranchMapping" label="Branch Mapping">
      <Documentation short_help="Compare merge trees, and track their maxima."
          long_help="The distance matrix of merge trees or scalar fields, and their maxima in consistent colours.">
        Compares the members of a time series or an ensemble by their merge trees. The input is TTK's merge
        or contour trees in any grouping, or scalar fields. The distance is that of F. Wetzels, H. Leitte
        and C. Garth, "Branch Decomposition-Independent Edit Distances for Merge Trees", EuroVis 2022.
        It is computed exactly, and it is not a metric.
      </Documentation>

      <InputProperty name="Input" command="AddInputConnection" clean_command="RemoveAllInputs"
          multiple_input="1">
        <ProxyGroupDomain name="groups">
          <Group name="sources" />
          <Group name="filters" />
        </ProxyGroupDomain>
        <DataTypeDomain name="input_type">
          <DataType value="vtkDataObject" />
        </DataTypeDomain>
        <InputArrayDomain name="input_array" attribute_type="any" optional="1" />
        <Documentation>
          TTK's nodes, arcs and segmentations, or scalar fields: as blocks, time steps or several inputs.
        </Documentation>
      </InputProperty>

      <OutputPort name="Distance Matrix" index="0" id="port0" />
      <OutputPort name="Features" index="1" id="port1" />
      <OutputPort name="Segmentation" index="2" id="port2" />
      <OutputPort name="Trees" index="3" id="port3" />
      <OutputPort name="Tracks" index="4" id="port4" />
      <OutputPort name="Matchings" index="5" id="port5" />
      <OutputPort name="Surfaces" index="6" id="port6" />
      <OutputPort name="Labels" index="7" id="port7" />
      <OutputPort name="Persistence Curve" index="8" id="port8" />
      <OutputPort name="Events" index="9" id="port9" />

      <StringVectorProperty name="FeatureColors" command="GetFeatureColors"
          number_of_elements="1" information_only="1" panel_visibility="never">
        <Documentation>The colour of each feature id, as six hexadecimal digits.</Documentation>
      </StringVectorProperty>

      <StringVectorProperty name="LivelyTime" command="GetLivelyTime"
          number_of_elements="1" information_only="1" panel_visibility="never">
        <Documentation>The time with the most features, if the current one has one feature at most.</Documentation>
      </StringVectorProperty>

      <!-- Trees -->
      <StringVectorProperty name="ScalarArray" command="SetScalarArray"
          number_of_elements="5" element_types="0 0 0 0 2"
          default_values="0;0;0;0;(automatic)" default_values_delimiter=";">
        <ArrayListDomain name="array_list" input_domain_name="input_array"
            none_string="(automatic)">
          <RequiredProperties>
            <Property name="Input" function="Input" />
          </RequiredProperties>
        </ArrayListDomain>
        <Documentation>
          The point or cell array whose merge trees are built. By default the active scalars, or the
          only array. Not used when the input is TTK's trees.
        </Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="Component" command="SetComponent"
          number_of_elements="1" default_values="-1" panel_visibility="advanced">
        <IntRangeDomain name="range" min="-1" />
        <Documentation>
          The component of a vector array; -1 for its magnitude.
        </Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="Periodic" command="SetPeriodic"
          number_of_elements="1" default_values="">
        <Documentation>
          The axes along which the domain wraps around, such as x or xy. On a curvilinear grid, x, y and z are
          its first, second and third index.
        </Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="FillValue" command="SetFillValue"
          number_of_elements="1" default_values="">
        <Documentation>
          The value that marks a missing sample, such as -9999. Auto takes a repeated extreme that dwarfs all
          other values. The file's own marking always counts.
        </Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="Blocks" command="SetBlocks"
          number_of_elements="1" default_values="auto" panel_visibility="advanced">
        <StringListDomain name="list">
          <String value="auto" />
          <String value="members" />
          <String value="parts" />
        </StringListDomain>
        <Documentation>
          Whether the blocks of an input are members, or parts of one mesh. Auto joins those that adjoin with
          agreeing values, and passes over boundary patches and unticked blocks.
        </Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="GroupBy" command="SetGroupBy"
          number_of_elements="1" default_values="" panel_visibility="advanced">
        <Documentation>
          What tells runs apart: a Cinema column or field data array, or a level of the nested inputs, folders
          or blocks, counted from 0. Several time series are runs without it.
        </Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="TreeType" command="SetTreeType"
          number_of_elements="1" default_values="automatic">
        <StringListDomain name="list">
          <String value="automatic" />
          <String value="split" />
          <String value="join" />
          <String value="split+join" />
        </StringListDomain>
        <Documentation>
          Split trees follow maxima, join trees minima. Automatic takes TTK's merge trees as they are,
          and the split tree of a field or contour tree. Split+join adds the distances of both, and
          tracks the maxima.
        </Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="AutoThreshold" command="SetAutoThreshold"
          number_of_elements="1" default_values="0">
        <BooleanDomain name="bool" />
        <Documentation>
          While no persistence threshold is set, choose one level for all members from their persistence
          curve. The level is reported, so that it can be fixed as the absolute threshold.
        </Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="ThresholdInUse" command="GetThresholdInUse"
          number_of_elements="1" information_only="1" panel_visibility="default">
        <Documentation>
          The persistence threshold of the last run, in the units of the field.
        </Documentation>
      </StringVectorProperty>
      <DoubleVectorProperty name="PersistenceThreshold" command="SetPersistenceThreshold"
          number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0" max="100" />
        <Documentation>
          Ignore branches up to this persistence, in percent of each member's value range. 1 to 5
          removes most noise.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="AbsoluteThreshold" command="SetAbsoluteThreshold"
          number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0" />
        <Documentation>
          Ignore branches up to this persistence, in the units of the field.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="SeriesThreshold" command="SetSeriesThreshold"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0" max="100" />
        <Documentation>
          Ignore branches up to this persistence, in percent of the value range of all members together.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="MaxFeatures" command="SetMaxFeatures"
          number_of_elements="1" default_values="0">
        <IntRangeDomain name="range" min="0" />
        <Documentation>
          Keep only this many of the most persistent features of each member; 0 keeps all.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="SaddleMergeThreshold" command="SetSaddleMergeThreshold"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0" max="100" />
        <Documentation>
          Merge saddles that are at most this far apart, in percent of each member's value range (the
          paper's epsilon). It steadies the result where saddles swap order.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="TimeStepRange" command="SetTimeStepRange"
          number_of_elements="2" default_values="0 -1" panel_visibility="advanced">
        <Documentation>
          The first and last time step to use, counted from 0; -1 is the last.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="TimeStride" command="SetTimeStride"
          number_of_elements="1" default_values="1" panel_visibility="advanced">
        <IntRangeDomain name="range" min="1" />
        <Documentation>
          Use every n-th time step.
        </Documentation>
      </IntVectorProperty>
      <PropertyGroup label="Trees">
        <Property name="ScalarArray" />
        <Property name="Component" />
        <Property name="Periodic" />
        <Property name="FillValue" />
        <Property name="Blocks" />
        <Property name="GroupBy" />
        <Property name="TreeType" />
        <Property name="AutoThreshold" />
        <Property name="ThresholdInUse" />
        <Property name="PersistenceThreshold" />
        <Property name="AbsoluteThreshold" />
        <Property name="SeriesThreshold" />
        <Property name="MaxFeatures" />
        <Property name="SaddleMergeThreshold" />
        <Property name="TimeStepRange" />
        <Property name="TimeStride" />
      </PropertyGroup>

      <!-- Distance -->
      <StringVectorProperty name="Method" command="SetMethod"
          number_of_elements="1" default_values="branch">
        <StringListDomain name="list">
          <String value="branch" />
          <String value="fixed_branch" />
          <String value="constrained" />
          <String value="wasserstein" />
          <String value="diagram" />
          <String value="path" />
          <String value="alignment" />
          <String value="worst_branch" />
        </StringListDomain>
        <Documentation>
          Branch: the branch mapping distance, over all branch decompositions. Fixed_branch: the same on
          the elder-rule decomposition. Constrained: the constrained edit distance. Wasserstein: between
          branch trees. Diagram: between persistence diagrams. Path: the path mapping distance.
          Alignment: tree alignment, for saddles of up to 4 children. Worst_branch: the costliest edit of
          the best branch mapping, for up to 100 features.
        </Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="Cost" command="SetCost"
          number_of_elements="1" default_values="wasserstein2">
        <StringListDomain name="list">
          <String value="wasserstein2" />
          <String value="wasserstein1" />
          <String value="persistence" />
          <String value="shifting" />
          <String value="birth_persistence" />
          <String value="linf" />
          <String value="overhang" />
        </StringListDomain>
        <Documentation>
          What it costs to match two branches. Squared wasserstein2 and plain wasserstein1 are by far
          the fastest. The path method always compares lengths, and takes no other cost than this
          default or persistence. Alignment and worst_branch have costs of their own.
        </Documentation>
        <Hints>
          <PropertyWidgetDecorator type="CompositeDecorator">
            <Expression type="or">
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Method" values="alignment worst_branch" inverse="1" />
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Cost" value="wasserstein2" inverse="1" />
            </Expression>
          </PropertyWidgetDecorator>
        </Hints>
      </StringVectorProperty>
      <IntVectorProperty name="Squared" command="SetSquared"
          number_of_elements="1" default_values="1">
        <BooleanDomain name="bool" />
        <Documentation>
          Sum the squares of the costs, and take the root at the end.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Normalized" command="SetNormalized"
          number_of_elements="1" default_values="0">
        <BooleanDomain name="bool" />
        <Documentation>
          For the wasserstein method: measure each branch relative to its parent branch.
        </Documentation>
        <Hints>
          <PropertyWidgetDecorator type="CompositeDecorator">
            <Expression type="or">
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Method" value="wasserstein" />
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Normalized" value="1" />
            </Expression>
          </PropertyWidgetDecorator>
        </Hints>
      </IntVectorProperty>
      <IntVectorProperty name="Lookahead" command="SetLookahead"
          number_of_elements="1" default_values="0">
        <IntRangeDomain name="range" min="-1" />
        <Documentation>
          Lets matched saddles first pull down the saddles up to this many arcs above them, so that saddles
          which swap under noise cost little. 2 is a good value; -1 is unbounded, for small trees. For the
          method path, and for branch with the cost wasserstein2 squared or wasserstein1 not squared.
        </Documentation>
        <Hints>
          <PropertyWidgetDecorator type="CompositeDecorator">
            <Expression type="or">
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Method" values="branch path" />
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Lookahead" value="0" inverse="1" />
            </Expression>
          </PropertyWidgetDecorator>
        </Hints>
      </IntVectorProperty>
      <StringVectorProperty name="ArcLabel" command="SetArcLabel"
          number_of_elements="1" default_values="length">
        <StringListDomain name="list">
          <String value="length" />
          <String value="size" />
        </StringListDomain>
        <Documentation>
          What alignment compares: the arcs' lengths, or the sizes of their regions.
        </Documentation>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Method" value="alignment" />
        </Hints>
      </StringVectorProperty>
      <DoubleVectorProperty name="JoinWeight" command="SetJoinWeight"
          number_of_elements="1" default_values="0.5">
        <DoubleRangeDomain name="range" min="0" max="1" />
        <Documentation>
          For split+join: 0 takes the split trees alone, 1 the join trees alone, 0.5 the sum of both.
        </Documentation>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="TreeType" value="split+join" />
        </Hints>
      </DoubleVectorProperty>
      <IntVectorProperty name="ComputeMatrix" command="SetComputeMatrix"
          number_of_elements="1" default_values="1">
        <BooleanDomain name="bool" />
        <Documentation>
          Compare all pairs of members. Without it, the time grows only linearly with the members,
          unless an ensemble needs its medoid.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="AnalyseMatrix" command="SetAnalyseMatrix"
          number_of_elements="1" default_values="0">
        <BooleanDomain name="bool" />
        <Documentation>
          Add the clusters, their order, outlier scores, the medoid, a 2D embedding and a sequence's
          period to the matrix table.
        </Documentation>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="ComputeMatrix" value="1" />
        </Hints>
      </IntVectorProperty>
      <IntVectorProperty name="Clusters" command="SetClusters"
          number_of_elements="1" default_values="0">
        <IntRangeDomain name="range" min="0" />
        <Documentation>
          How many clusters to form; 0 chooses by silhouette.
        </Documentation>
        <Hints>
          <PropertyWidgetDecorator type="CompositeDecorator">
            <Expression type="and">
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="ComputeMatrix" value="1" />
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="AnalyseMatrix" value="1" />
            </Expression>
          </PropertyWidgetDecorator>
        </Hints>
      </IntVectorProperty>
      <PropertyGroup label="Distance">
        <Property name="Method" />
        <Property name="Cost" />
        <Property name="Squared" />
        <Property name="Normalized" />
        <Property name="Lookahead" />
        <Property name="ArcLabel" />
        <Property name="JoinWeight" />
        <Property name="ComputeMatrix" />
        <Property name="AnalyseMatrix" />
        <Property name="Clusters" />
      </PropertyGroup>

      <!-- Tracking -->
      <StringVectorProperty name="Order" command="SetOrder"
          number_of_elements="1" default_values="sequence">
        <StringListDomain name="list">
          <String value="sequence" />
          <String value="ensemble" />
        </StringListDomain>
        <Documentation>
          A sequence hands feature ids from each member to the next. An ensemble takes them from one
          reference member.
        </Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="Reference" command="SetReference"
          number_of_elements="1" default_values="-1">
        <IntRangeDomain name="range" min="-1" />
        <Documentation>
          The ensemble's reference member, counted from 0; -1 for the medoid.
        </Documentation>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Order" value="ensemble" />
        </Hints>
      </IntVectorProperty>
      <StringVectorProperty name="Matching" command="SetMatching"
          number_of_elements="1" default_values="topology">
        <StringListDomain name="list">
          <String value="topology" />
          <String value="topology+position" />
        </StringListDomain>
        <Documentation>
          Topology is the paper's optimal mapping. Topology+position also weighs how far maxima move,
          and rejoins those left unmatched: choose it when peak heights cross. It never changes the
          distances.
        </Documentation>
      </StringVectorProperty>
      <DoubleVectorProperty name="PositionWeight" command="SetPositionWeight"
          number_of_elements="1" default_values="1" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0" />
        <Documentation>
          How much position counts against the tree mapping. At 1 both count as learnt from the series; at 0
          the mapping decides among the pairs within the reach.
        </Documentation>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Matching" value="topology+position" />
        </Hints>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Reach" command="SetReach"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0" />
        <Documentation>
          Maxima that lie this far from where they are expected are never linked. In units of length; 0
          estimates it from the data.
        </Documentation>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Matching" value="topology+position" />
        </Hints>
      </DoubleVectorProperty>
      <IntVectorProperty name="MaxGap" command="SetMaxGap"
          number_of_elements="1" default_values="2" panel_visibility="advanced">
        <IntRangeDomain name="range" min="0" />
        <Documentation>
          For how many steps a feature may be missing and still get its id back.
        </Documentation>
        <Hints>
          <PropertyWidgetDecorator type="CompositeDecorator">
            <Expression type="and">
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Matching" value="topology+position" />
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Order" value="sequence" />
            </Expression>
          </PropertyWidgetDecorator>
        </Hints>
      </IntVectorProperty>
      <PropertyGroup label="Tracking">
        <Property name="Order" />
        <Property name="Reference" />
        <Property name="Matching" />
        <Property name="PositionWeight" />
        <Property name="Reach" />
        <Property name="MaxGap" />
      </PropertyGroup>

      <!-- Display -->
      <StringVectorProperty name="Regions" command="SetRegions"
          number_of_elements="1" default_values="peaks">
        <StringListDomain name="list">
          <String value="peaks" />
          <String value="branches" />
          <String value="basins" />
          <String value="level" />
        </StringListDomain>
        <Documentation>
          What is coloured, enclosed and measured. Peaks: around each maximum, down to its first saddle.
          Branches: each whole branch. Basins: all that slopes up to a maximum. Level: the basins, cut at
          a level. The last two need the field, and read it again whenever the features change.
        </Documentation>
      </StringVectorProperty>
      <DoubleVectorProperty name="RegionLevel" command="SetRegionLevel"
          number_of_elements="1" default_values="0">
        <Documentation>
          The value of the field at which the regions end.
        </Documentation>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Regions" value="level" />
        </Hints>
      </DoubleVectorProperty>
      <IntVectorProperty name="MinimumLifetime" command="SetMinimumLifetime"
          number_of_elements="1" default_values="1">
        <IntRangeDomain name="range" min="1" />
        <Documentation>
          Hide the features that are seen in fewer members than this.
        </Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="FeatureIds" command="SetFeatureIds"
          number_of_elements="1" default_values="">
        <Documentation>
          Show only these features, such as 3, 7, 10-12; none for all.
        </Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="LabelBy" command="SetLabelBy"
          number_of_elements="1" default_values="">
        <Documentation>
          The column of the members' table, such as a time or a run, that names them in pictures. By default
          their names, or else a column that tells them apart.
        </Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="ComputeSurfaces" command="SetComputeSurfaces"
          number_of_elements="1" default_values="1" panel_visibility="advanced">
        <BooleanDomain name="bool" />
        <Documentation>
          Enclose each region of a volume in a surface, and outline each region of a flat field.
        </Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="Layout" command="SetLayout"
          number_of_elements="1" default_values="in place">
        <StringListDomain name="list">
          <String value="in place" />
          <String value="side by side" />
        </StringListDomain>
        <Documentation>
          Leave the members where they are, or move those that are shown together side by side.
        </Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="Columns" command="SetColumns"
          number_of_elements="1" default_values="0">
        <IntRangeDomain name="range" min="0" />
        <Documentation>
          Members side by side, or planar trees, per row; 0 fits them to a wide view.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="RowGap" command="SetRowGap"
          number_of_elements="1" default_values="6" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0" />
        <Documentation>
          The room between rows of members, in percent of their height. Captions need about 16.
        </Documentation>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Layout" value="side by side" />
        </Hints>
      </DoubleVectorProperty>
      <StringVectorProperty name="TreeLayout" command="SetTreeLayout"
          number_of_elements="1" default_values="in space">
        <StringListDomain name="list">
          <String value="in space" />
          <String value="planar" />
        </StringListDomain>
        <Documentation>
          Draw the trees at their nodes' positions, or in the plane with lines between matched maxima.
        </Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="TrackLayout" command="SetTrackLayout"
          number_of_elements="1" default_values="in space">
        <StringListDomain name="list">
          <String value="in space" />
          <String value="time axis" />
        </StringListDomain>
        <Documentation>
          Draw the tracks in space, or with time in place of a flat domain's empty axis (of z, in 3D).
        </Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="EventLines" command="SetEventLines"
          number_of_elements="1" default_values="0">
        <BooleanDomain name="bool" />
        <Documentation>
          Join each track to the one that it splits from or merges into, by a line of its own.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="AllTimeSteps" command="SetAllTimeSteps"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <BooleanDomain name="bool" />
        <Documentation>
          Show the features and trees of all time steps at once, not only those of the current one.
        </Documentation>
      </IntVectorProperty>
      <PropertyGroup label="Display">
        <Property name="Regions" />
        <Property name="RegionLevel" />
        <Property name="MinimumLifetime" />
        <Property name="FeatureIds" />
        <Property name="LabelBy" />
        <Property name="ComputeSurfaces" />
        <Property name="Layout" />
        <Property name="Columns" />
        <Property name="RowGap" />
        <Property name="TreeLayout" />
        <Property name="TrackLayout" />
        <Property name="EventLines" />
        <Property name="AllTimeSteps" />
      </PropertyGroup>

      <!-- Computation -->
      <StringVectorProperty name="Engine" command="SetEngine"
          number_of_elements="1" default_values="auto" panel_visibility="advanced">
        <StringListDomain name="list">
          <String value="auto" />
          <String value="numba" />
          <String value="numpy" />
        </StringListDomain>
        <Documentation>
          Auto uses compiled code if Numba is installed and the job is worth it. The results are the
          same.
        </Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="Threads" command="SetThreads"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <IntRangeDomain name="range" min="0" />
        <Documentation>
          Threads for the matrix; 0 for all cores, or one per MPI rank.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="MemoryLimit" command="SetMemoryLimit"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0" />
        <Documentation>
          Refuse work that needs more memory than this, in GB. 0 takes BRANCHMAPPING_MEMORY_LIMIT, or
          else 4.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="TimeLimit" command="SetTimeLimit"
          number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0" />
        <Documentation>
          Refuse at once a comparison that is estimated to take longer than this, in seconds; 0 for no limit.
        </Documentation>
      </DoubleVectorProperty>
      <PropertyGroup label="Computation">
        <Property name="Engine" />
        <Property name="Threads" />
        <Property name="MemoryLimit" />
        <Property name="TimeLimit" />
      </PropertyGroup>

      <Hints>
        <ShowInMenu category="Branch Mapping" />
        <View port="0" type="SpreadSheetView" />
        <View port="2" type="RenderView" />
        <View port="3" type="None" />
        <View port="4" type="None" />
        <View port="5" type="None" />
        <View port="6" type="RenderView" />
        <View port="7" type="RenderView" />
        <View port="8" type="None" />
        <View port="9" type="None" />
        <PipelineIcon port="2" name="GEOMETRY" />
        <PipelineIcon port="6" name="GEOMETRY" />
        <PipelineIcon port="7" name="GEOMETRY" />
        <Plotable />
        <Representation port="7" view="RenderView" type="DataLabelRepresentation" />
        <RepresentationType port="2" view="RenderView" type="Surface" />
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
