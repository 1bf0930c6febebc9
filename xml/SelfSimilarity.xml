<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="SelfSimilarity" class="BranchMapping.SelfSimilarity" label="Self Similarity">
      <Documentation short_help="Structure that repeats within one member.">
        Finds groups of like subtrees in one member, and labels them on its mesh. It needs the method branch or
        path.
      </Documentation>
      <InputProperty name="Input" command="SetInputConnection">
        <ProxyGroupDomain name="groups">
          <Group name="sources" />
          <Group name="filters" />
        </ProxyGroupDomain>
        <DataTypeDomain name="input_type">
          <DataType value="vtkDataObject" />
        </DataTypeDomain>
        <Documentation>Any port of Branch Mapping, whose trees, method, colours and limits apply.</Documentation>
      </InputProperty>
      <OutputPort name="Chart" index="0" id="port0" />
      <OutputPort name="Table" index="1" id="port1" />
      <OutputPort name="Segmentation" index="2" id="port2" />
      <OutputPort name="Surfaces" index="3" id="port3" />
      <OutputPort name="Labels" index="4" id="port4" />
      <IntVectorProperty name="Member" command="SetMember"
          number_of_elements="1" default_values="-1">
        <IntRangeDomain name="range" min="-1" />
        <Documentation>
          The member, counted from 0. -1 takes the first of the current time step.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Tolerance" command="SetTolerance"
          number_of_elements="1" default_values="10">
        <DoubleRangeDomain name="range" min="0" max="100" />
        <Documentation>
          Two subtrees are alike up to this distance, in percent of the larger one's size.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="MinimumHeight" command="SetMinimumHeight"
          number_of_elements="1" default_values="5">
        <DoubleRangeDomain name="range" min="0" max="100" />
        <Documentation>
          Lower subtrees join no group. In percent of the value range.
        </Documentation>
      </DoubleVectorProperty>
      <Hints>
        <ShowInMenu category="Branch Mapping" />
        <View type="None" />
        <Visibility replace_input="0" />
        <Representation port="4" view="RenderView" type="DataLabelRepresentation" />
        <RepresentationType port="2" view="RenderView" type="Surface" />
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
