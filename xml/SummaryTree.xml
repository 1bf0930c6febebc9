<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="SummaryTree" class="BranchMapping.SummaryTree" label="Summary Tree">
      <Documentation short_help="One tree for all members: what they share, and what varies.">
        Draws one tree for all members. An arc is the wider the more members have it, and pale bands show how
        much its ends vary. On a shared mesh, each point gets the share of the members in which it belongs to a
        feature.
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
      <OutputPort name="Features" index="5" id="port5" />
      <StringVectorProperty name="Kind" command="SetKind"
          number_of_elements="1" default_values="supertree">
        <StringListDomain name="list">
          <String value="supertree" />
          <String value="barycenter" />
        </StringListDomain>
        <Documentation>
          The supertree holds every feature of every member. The barycenter is their mean, in which a rare
          feature is short; it needs the method branch, wasserstein or path.
        </Documentation>
      </StringVectorProperty>
      <DoubleVectorProperty name="MinimumFrequency" command="SetMinimumFrequency"
          number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0" max="100" />
        <Documentation>
          Leave what fewer members have out of the chart. In percent of the members.
        </Documentation>
      </DoubleVectorProperty>
      <StringVectorProperty name="PointShares" command="SetPointShares"
          number_of_elements="1" default_values="auto">
        <StringListDomain name="list">
          <String value="auto" />
          <String value="on" />
          <String value="off" />
        </StringListDomain>
        <Documentation>
          Whether to count in how many members each point belongs to a feature. Auto does so on a shared mesh,
          but in ParaView not for time steps, which it would have to read again.
        </Documentation>
      </StringVectorProperty>
      <DoubleVectorProperty name="SupertreePositionWeight" command="SetSupertreePositionWeight"
          number_of_elements="1" default_values="1" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0" />
        <Documentation>
          How strongly maxima that lie apart avoid each other. At 1, two that are half the domain apart cost as
          much as deleting both; 0 goes by the trees alone.
        </Documentation>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Kind" value="supertree" />
        </Hints>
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
