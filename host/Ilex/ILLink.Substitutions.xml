<linker>
  <assembly fullname="Ilex">
    <type fullname="Ilex.PrecompiledAssembly">
      <method signature="System.Boolean get_IsLinked()" body="stub" value="true" />
    </type>
  </assembly>
  <!-- A native program cannot run the compiler, which is most of Ilex.dll. -->
  <assembly
    fullname="Ilex"
    feature="System.Runtime.CompilerServices.RuntimeFeature.IsDynamicCodeSupported"
    featurevalue="false"
  >
    <resource name="compiler-service.cjs" action="remove" />
    <resource name="net10.0.profile" action="remove" />
    <resource name="net9.0.profile" action="remove" />
    <resource name="net8.0.profile" action="remove" />
    <resource name="netstandard2.0.profile" action="remove" />
    <resource name="net472.profile" action="remove" />
  </assembly>
</linker>
