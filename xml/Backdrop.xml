<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="Backdrop" class="BranchMapping.Backdrop" label="Backdrop">
      <Documentation short_help="Draw a flat segmentation quickly."
          long_help="The flat meshes of Segmentation, with their shades alone.">
        Looks like the port Segmentation of a flat field, and is several times as quick to draw if that has
        point data on large grids. It is for the picture only: apply other filters to Segmentation.
      </Documentation>
      <InputProperty name="Input" command="SetInputConnection">
        <ProxyGroupDomain name="groups">
          <Group name="sources" />
          <Group name="filters" />
        </ProxyGroupDomain>
        <DataTypeDomain name="input_type">
          <DataType value="vtkMultiBlockDataSet" />
        </DataTypeDomain>
        <Documentation>The port Segmentation.</Documentation>
      </InputProperty>
      <OutputPort name="Backdrop" index="0" id="port0" />
      <Hints>
        <ShowInMenu category="Branch Mapping" />
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
