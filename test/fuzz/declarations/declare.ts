// Gives a declaration to Ilex's builders, as Emitter.cs gives it to Reflection.Emit.
import { AssemblyBuilder, CustomAttributeBuilder, OpCodes, Types, typed } from "ilex";
import { findType } from "./library.ts";

export function declare(declaration) {
  const assembly = new AssemblyBuilder(declaration.name, { skipVisibility: declaration.skipVisibility });
  const types = [];
  const scope = { typeParameter: [], methodParameter: [], own: types };

  function typeOf(json) {
    if (typeof json === "string") return findType(json);
    if (json.generic) return typeOf(json.generic).makeGenericType(json.of.map(typeOf));
    const [[form, part]] = Object.entries(json);
    const makers = { array: "makeArrayType", byRef: "makeByRefType", pointer: "makePointerType" };
    return scope[form] ? scope[form][part] : typeOf(part)[makers[form]]();
  }

  const toValue = ({ type, value }) =>
    value === null ? null : type === "System.Type" ? typeOf(value) : typed(value, typeOf(type));

  /** An attribute that says how is given as options. */
  const optionsOf = ({ options, attributes = [] }) =>
    Object.assign({ ...options }, ...attributes.map((each) => each.options));

  function annotate({ attributes = [] }, set) {
    for (const { type, arguments: given, named } of attributes.filter(({ options }) => !options)) {
      const create = typeOf(type).getConstructor(given.map((each) => typeOf(each.type)));
      const settings = Object.entries(named).map(([name, value]) => [name, toValue(value)]);
      set(new CustomAttributeBuilder(create, given.map(toValue), Object.fromEntries(settings)));
    }
  }

  const finish = (json, builder) => {
    if (json.constant) builder.setConstant(toValue(json.constant));
    annotate(json, (attribute) => builder.setCustomAttribute(attribute));
    return builder;
  };

  function constrain({ generics }, owner, form) {
    scope[form] = generics.length > 0 ? owner.defineGenericParameters(generics.map(({ name }) => name)) : [];
    for (const [index, json] of generics.entries()) {
      const builder = finish(json, scope[form][index]).setGenericParameterAttributes(json.options);
      if (json.base) builder.setBaseTypeConstraint(typeOf(json.base));
      builder.setInterfaceConstraints(json.interfaces.map(typeOf));
    }
  }

  function defineMethod(type, json) {
    const method = type.defineMethod(json.name, optionsOf(json));
    constrain(json, method, "methodParameter");
    method.setSignature(
      typeOf(json.returns),
      json.parameters.map((each) => typeOf(each.type)),
    );
    for (const [position, each] of [json.result, ...json.parameters].entries())
      if (each) finish(each, method.defineParameter(position, optionsOf(each), each.name));
    finish(json, method);
    if (json.hasBody) throwIn(method);
    for (const { owner, name } of json.overrides)
      type.defineMethodOverride(
        method,
        typeOf(owner).declared.methods.find((each) => each.name === name),
      );
  }

  function defineField(type, json) {
    if (json.data) return type.defineInitializedData(json.name, Uint8Array.from(json.data), json.options);
    const options = { ...optionsOf(json), requiredModifiers: json.modifiers?.map(typeOf) };
    return finish(json, type.defineField(json.name, typeOf(json.type), options));
  }

  function defineType(json) {
    const { name, kind, outer } = json;
    const [holder, verb] = outer === undefined ? [assembly, "define"] : [types[outer], "defineNested"];
    const type =
      kind === "enum"
        ? holder[`${verb}Enum`](name, optionsOf(json), typeOf(json.underlying))
        : holder[`${verb}Type`](name, { ...optionsOf(json), kind });
    types.push(type);
    constrain(json, type, "typeParameter");
    if (kind === "class") type.setParent(json.base ? typeOf(json.base) : Types.object);
    for (const each of json.interfaces) type.addInterfaceImplementation(typeOf(each));
    finish(json, type);
    for (const field of json.fields) defineField(type, field);
    if (json.constructor) throwIn(type.defineConstructor(json.constructor.options));
    for (const method of json.methods) defineMethod(type, method);
    for (const property of json.properties) {
      const getter = type.declared.methods.find((each) => each.name === property.getter);
      finish(property, type.defineProperty(property.name, getter.returnType).setGetMethod(getter));
    }
  }

  declaration.types.forEach(defineType);
  finish(declaration, assembly);
  annotate(declaration.module, (attribute) => assembly.setModuleCustomAttribute(attribute));
  return assembly.build();
}

const throwIn = (method) => method.getILGenerator().emit(OpCodes.Ldnull).emit(OpCodes.Throw);
