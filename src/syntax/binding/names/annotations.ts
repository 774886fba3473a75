import { invokeMethodOf } from "../../../types/delegates.ts";
import type { ParameterData } from "../../../types/member-data.ts";
import type { FieldInfo, MethodBase, PropertyInfo } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import { itemTypesOf } from "../tuples/tuple-types.ts";
import type { Attributed } from "./attributes.ts";
import { argumentsOf, nextString } from "./attributes.ts";
import { isGeneratedDelegate } from "./type-sizes.ts";

// C# knows more of a type than .NET does: the names of a tuple's elements, and which `object` is `dynamic`.
// That travels beside the nodes.

/** Mirrors a type: `parts` goes with its type arguments or its element. Undefined means nothing to add anywhere. */
export type Annotation =
  | {
      readonly names?: readonly (string | null)[] | undefined;
      readonly isDynamic?: boolean | undefined;
      /** Of a reference. */
      readonly isReadOnly?: boolean | undefined;
      /** Of a lambda's own delegate type, if its parameters have defaults or `params`. */
      readonly parameters?: readonly ParameterData[] | undefined;
      readonly parts: readonly Annotation[];
    }
  | undefined;

export const dynamicAnnotation: Annotation = { isDynamic: true, parts: [] };

const annotations = new WeakMap<object, Annotation>();

/** Of an operand, or of a type's name once it is bound. */
export const annotationOf = (subject: object): Annotation => annotations.get(subject);

export const isDynamic = (subject: object): boolean => annotationOf(subject)?.isDynamic === true;

export function annotated<T extends object>(subject: T, annotation: Annotation): T {
  if (annotation) annotations.set(subject, annotation);
  return subject;
}

export function composite(parts: readonly Annotation[], names?: readonly (string | null)[]): Annotation {
  return names?.some(Boolean) || parts.some(Boolean) ? { names, parts } : undefined;
}

/** For one type that is annotated in two ways. `dynamic` wins over `object`. */
export function merged(a: Annotation, b: Annotation): Annotation {
  if (!a || !b) return a ?? b;
  const length = Math.max(a.parts.length, b.parts.length);
  return {
    names: a.names ?? b.names,
    isDynamic: a.isDynamic || b.isDynamic,
    parameters: a.parameters ?? b.parameters,
    parts: Array.from({ length }, (_, index) => merged(a.parts[index], b.parts[index])),
  };
}

/** The annotation of a value, when it is seen as the instance of `definition` that it derives from or implements. */
export function asAncestor(type: Type, annotation: Annotation, definition: Type): Annotation {
  if (!type.definition || type.definition === definition) return annotation;
  if (!annotation && type.isShared) return undefined;
  const bindings = new AnnotationBindings().set(type.definition.genericArguments, annotation?.parts ?? []);
  const { baseType, declaredInterfaces } = type.definition;
  const implemented = (definition.isInterface ? declaredInterfaces : [])
    .flatMap((each) => [each, ...each.getInterfaces()])
    .find((each) => each.definition === definition);
  if (implemented) return bindings.apply(implemented);
  return baseType ? asAncestor(baseType, bindings.apply(baseType, type.definition), definition) : undefined;
}

/** What a delegate takes and returns. `type` may also be the `Expression<>` of one. */
export function signatureAnnotations(
  type: Type,
  annotation: Annotation,
): { parameters: Annotation[]; result: Annotation } {
  const [inner] = type.parts;
  if (!type.isDelegate && inner) return signatureAnnotations(inner, annotation?.parts[0]);
  const invoke = invokeMethodOf(type);
  const bindings = AnnotationBindings.forMember(invoke, type, annotation);
  return {
    parameters: invoke.parameterTypes.map((_, position) => bindings.ofParameter(invoke, position)),
    result: bindings.ofResult(invoke),
  };
}

const declaredAnnotations = new WeakMap<object, Annotation>();

/** For a parameter or a result that text declares, and so has no attributes to say this. */
export function declaredAs<Data extends Attributed>(data: Data, annotation: Annotation): Data {
  if (annotation) declaredAnnotations.set(data, annotation);
  return data;
}

/** The annotations that generic parameters stand for in one use of a member. */
export class AnnotationBindings {
  readonly #bound = new Map<Type, Annotation>();
  /** A generated delegate type has no type arguments, so its parts are its parameters and its result, as a Func's are. */
  #generated: Annotation;

  /** For a member that is found on `owner`. */
  static forMember(
    { declaringType }: { declaringType: Type },
    owner: Type,
    annotation: Annotation,
  ): AnnotationBindings {
    const bindings = new AnnotationBindings();
    const { definition } = declaringType;
    if (isGeneratedDelegate(declaringType)) bindings.#generated = annotation;
    if (!definition?.isGenericTypeDefinition) return bindings;
    return bindings.set(definition.genericArguments, asAncestor(owner, annotation, definition)?.parts ?? []);
  }

  set(parameters: readonly Type[], given: readonly Annotation[]): this {
    for (const [index, parameter] of parameters.entries()) this.#bound.set(parameter, given[index]);
    return this;
  }

  ofMember(member: FieldInfo | PropertyInfo): Annotation {
    const { data } = member;
    return this.apply("type" in data ? data.type : data.signature.returnType, data);
  }

  ofParameter(member: MethodBase, position: number): Annotation {
    const { data } = member;
    const declared = data.signature.parameterTypes[position];
    return this.#generated?.parts[position] ?? (declared && this.apply(declared, data.parameters[position]));
  }

  ofResult(member: MethodBase): Annotation {
    const { data } = member;
    const { parameterTypes, returnType } = data.signature;
    return this.#generated?.parts[parameterTypes.length] ?? this.apply(returnType, data.result);
  }

  /** `declared` is as its signature has it, and the attributes of `owner` annotate it. A by-ref has its element's. */
  apply(declared: Type, owner?: Attributed): Annotation {
    if (declared.isPlain && declared.coreName !== "Object") return undefined;
    const [names, flags] = [statedNames(owner), dynamicFlags(owner)];
    const visit = (type: Type): Annotation => {
      if (flags.shift() && type.coreName === "Object") return dynamicAnnotation;
      if (type.isGenericParameter) return this.#bound.get(type);
      const own = names.length > 0 ? names.splice(0, itemTypesOf(type).length) : undefined;
      const parts = type.parts.map(visit);
      return type.isByRef || type.shape.kind === "modified" ? parts[0] : composite(parts, own);
    };
    return merged(owner && declaredAnnotations.get(owner), visit(declared));
  }
}

/** The attribute lists the names of all the tuples in a type, outer ones first. */
function statedNames(owner: Attributed | undefined): (string | null)[] {
  const blob = argumentsOf(owner, "TupleElementNames");
  if (!blob) return [];
  return Array.from({ length: Math.min(blob.u32(), blob.remaining) }, () =>
    blob.peek() === 0xff ? blob.skip(1) && null : nextString(blob),
  );
}

/** A flag for each part of a type, outer ones first, a by-ref and each modifier included. No list means plain `dynamic`. */
function dynamicFlags(owner: Attributed | undefined): boolean[] {
  const blob = argumentsOf(owner, "Dynamic");
  if (!blob) return [];
  return blob.remaining < 4 ? [true] : Array.from(blob.take(Math.min(blob.u32(), blob.remaining)), Boolean);
}
