<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="KeyFrames" class="BranchMapping.KeyFrames" label="Key Frames">
      <Documentation short_help="The steps from which all others are best rebuilt.">
        Keeps the steps of a series from which the others are best rebuilt along geodesics, and gives each
        step's error. It needs the method branch, wasserstein or path.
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
      <IntVectorProperty name="Count" command="SetCount"
          number_of_elements="1" default_values="0">
        <IntRangeDomain name="range" min="0" />
        <Documentation>
          The number of key frames, with the first and last step of each run. 0 takes the count at which further
          frames stop paying.
        </Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="Search" command="SetSearch"
          number_of_elements="1" default_values="auto" panel_visibility="advanced">
        <StringListDomain name="list">
          <String value="auto" />
          <String value="exhaustive" />
          <String value="greedy" />
        </StringListDomain>
        <Documentation>
          Exhaustive finds the proven optimum. Greedy removes one step at a time, then shifts the frames. Auto
          is exhaustive for up to 40 steps, or fewer of large trees.
        </Documentation>
      </StringVectorProperty>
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
