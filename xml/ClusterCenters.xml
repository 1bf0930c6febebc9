<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="ClusterCenters" class="BranchMapping.ClusterCenters" label="Cluster Centers">
      <Documentation short_help="Cluster the members around barycentres.">
        k-means with barycentres as the centres. Draws each centre, and shows the member that is nearest to it.
        It needs the method branch, wasserstein or path.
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
      <IntVectorProperty name="Count" command="SetCount"
          number_of_elements="1" default_values="0">
        <IntRangeDomain name="range" min="0" />
        <Documentation>
          The number of clusters. 0 takes the 2 to 12 with the best silhouette; if that is below 0.5 it takes
          one, and shows the best split beside it.
        </Documentation>
      </IntVectorProperty>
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
