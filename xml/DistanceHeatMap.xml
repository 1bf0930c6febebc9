<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="DistanceHeatMap" class="BranchMapping.DistanceHeatMap" label="Distance Heat Map">
      <Documentation short_help="Show a distance matrix as a heat map."
          long_help="A square per pair of members, coloured by their distance.">
        Turns the Distance Matrix of Branch Mapping, or of TTK, into a heat map for the render view.
      </Documentation>
      <InputProperty name="Input" command="SetInputConnection">
        <ProxyGroupDomain name="groups">
          <Group name="sources" />
          <Group name="filters" />
        </ProxyGroupDomain>
        <DataTypeDomain name="input_type">
          <DataType value="vtkTable" />
        </DataTypeDomain>
        <Documentation>A table with the columns Tree0, Tree1, and so on.</Documentation>
      </InputProperty>
      <OutputPort name="Squares" index="0" id="port0" />
      <OutputPort name="Axes" index="1" id="port1" />
      <IntVectorProperty name="SortByCluster" command="SetSortByCluster"
          number_of_elements="1" default_values="0">
        <BooleanDomain name="bool" />
        <Documentation>
          Put similar members next to each other, in the order of an average-linkage dendrogram.
        </Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="LabelBy" command="SetLabelBy"
          number_of_elements="1" default_values="">
        <Documentation>
          The column of the members' table, such as a time or a run, that names them in pictures. By default
          their names, or else a column that tells them apart.
        </Documentation>
      </StringVectorProperty>
      <Hints>
        <ShowInMenu category="Branch Mapping" />
        <View type="RenderView" />
        <PipelineIcon name="GEOMETRY" />
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
