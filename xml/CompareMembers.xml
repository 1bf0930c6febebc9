<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="CompareMembers" class="BranchMapping.CompareMembers" label="Compare Members">
      <Documentation short_help="Show why two members are as far apart as they are."
          long_help="Two members side by side with their optimal mapping, and its edits sorted by cost.">
        Shows the optimal mapping behind one entry of the distance matrix. Two matched branches share a
        colour; deleted and inserted ones are grey. The numbers are those of the edits, from the costliest.
      </Documentation>
      <InputProperty name="Input" command="SetInputConnection">
        <ProxyGroupDomain name="groups">
          <Group name="sources" />
          <Group name="filters" />
        </ProxyGroupDomain>
        <DataTypeDomain name="input_type">
          <DataType value="vtkDataObject" />
        </DataTypeDomain>
        <Documentation>Any port of Branch Mapping, or its heat map.</Documentation>
      </InputProperty>
      <OutputPort name="Edits" index="0" id="port0" />
      <OutputPort name="Features" index="1" id="port1" />
      <OutputPort name="Segmentation" index="2" id="port2" />
      <OutputPort name="Trees" index="3" id="port3" />
      <OutputPort name="Surfaces" index="4" id="port4" />
      <OutputPort name="Labels" index="5" id="port5" />
      <IntVectorProperty name="Members" command="SetMembers" number_of_elements="2" default_values="-1 -1">
        <Documentation>
          Two rows of the matrix, counted from 0; -1 for the member that is farthest from the other.
          Selecting a cell of the heat map sets both.
        </Documentation>
      </IntVectorProperty>
      <Hints>
        <ShowInMenu category="Branch Mapping" />
        <View port="0" type="SpreadSheetView" />
        <View type="RenderView" />
        <PipelineIcon port="0" name="SpreadSheetView" />
        <PipelineIcon name="GEOMETRY" />
        <RepresentationType port="2" view="RenderView" type="Surface" />
        <Representation port="5" view="RenderView" type="DataLabelRepresentation" />
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
