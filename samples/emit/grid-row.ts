// A class with a property for each column, read through TypeDescriptor as a data grid would read it.
import {
  AssemblyBuilder,
  CustomAttributeBuilder,
  compileToMethod,
  DotnetHost,
  Expression as E,
  Types,
  TypeUniverse,
  typed,
} from "ilex";

const columns = [
  { name: "Product", heading: "Product name", type: Types.string },
  { name: "Price", heading: "Unit price", type: Types.decimal },
];

const types = new TypeUniverse();
const displayName = types.get("System.ComponentModel.DisplayNameAttribute").getConstructor([Types.string]);
const row = new AssemblyBuilder("Grid").defineType("Grid.Row");
const self = E.parameter(row, "this");
for (const { name, heading, type } of columns) {
  const field = E.field(self, row.defineField(`_${name}`, type, { access: "private" }));
  const value = E.parameter(type, "value");
  const [getter, setter] = [
    row.defineMethod(`get_${name}`, {}, type),
    row.defineMethod(`set_${name}`, {}, null, [type]),
  ];
  compileToMethod(E.lambda(field, self), getter);
  compileToMethod(E.lambda(E.assign(field, value), self, value), setter);
  row
    .defineProperty(name, type)
    .setGetMethod(getter)
    .setSetMethod(setter)
    .setCustomAttribute(new CustomAttributeBuilder(displayName, [heading]));
}

const item = E.parameter(Types.object, "item");
const column = E.variable(types.get("System.ComponentModel.PropertyDescriptor"), "column");
const writeLine = types.get("System.Console").getMethod("WriteLine", [Types.string, Types.object, Types.object]);
const getProperties = types.get("System.ComponentModel.TypeDescriptor").getMethod("GetProperties", [Types.object]);
const cell = E.call(
  writeLine,
  E.constant("{0}: {1}"),
  E.property(column, "DisplayName"),
  E.call(column, "GetValue", null, item),
);

const host = await DotnetHost.start();
const show = await host.compile(E.lambda(E.forEach(column, E.call(getProperties, item), cell), item));
await show(typed({ Product: "Holly wreath", Price: "12.50" }, row));
await host.close();
