import { addressedOperands } from "../../compiler/trees/operands.ts";
import { dataMemberOf } from "../../expressions/checks.ts";
import type { Expression } from "../../expressions/expression.ts";
import type { DataMember } from "../../expressions/nodes/member.ts";
import { childrenOf } from "../../expressions/traversal.ts";
import { MethodAttributes } from "../../spec/flags.ts";
import { present } from "../../support/errors.ts";
import { type DeclarationData, hasAttribute } from "../../types/member-data.ts";
import type { MethodInfo, PropertyInfo } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import { Types } from "../../types/well-known.ts";
import { at, type Code, Level, primary } from "./code.ts";
import { commaList } from "./layout.ts";
import type { Names } from "./names.ts";
import { fitted, type Writer, type Writing } from "./writer.ts";

export const isOverride = (method: MethodInfo | null) =>
  method?.isVirtual === true && (method.data.attributes & MethodAttributes.NewSlot) === 0;

export const isDynamic = (declared: DeclarationData | undefined) =>
  declared !== undefined && hasAttribute(declared, "System.Runtime.CompilerServices.DynamicAttribute");

/** C# would bind all that is done with a `dynamic` member at run time, where the tree has an object. */
export function withoutDynamic(code: Code, type: Type, declared: DeclarationData | undefined, writer: Writer): Code {
  return isDynamic(declared) ? writer.cast(code, type) : code;
}

/** A field, a property, an indexer or an element, to be read. */
export function* accessCode(node: Expression, writer: Writer): Writing<Code> {
  const code = access(node, yield* writer.operands(childrenOf(node), addressedOperands(node)), writer);
  return withoutDynamic(code, node.type, dataMemberOf(node)?.data, writer);
}

/** A place to be written to, and the value that is evaluated after its operands. */
export function* placeThen(place: Expression, value: Expression | null, writer: Writer): Writing<[Code, Code]> {
  const isAccess = place.kind === "member" || place.kind === "index";
  const operands = isAccess ? childrenOf(place) : [place];
  const codes = yield* writer.operands(
    value ? [...operands, value] : operands,
    isAccess ? addressedOperands(place) : [true],
  );
  const member = dataMemberOf(place);
  if (member) remarkOnWriting(member, false, writer.names);
  return [isAccess ? access(place, codes.slice(0, operands.length), writer) : present(codes[0]), codes.at(-1) as Code];
}

export function remarkOnWriting(member: DataMember, isInitializing: boolean, names: Names): void {
  const setter = member.memberType === "Property" ? member.setMethod : null;
  const result = setter?.data.signature.returnType.shape;
  const isInitOnly = result?.kind === "modified" && result.modifier.name === "IsExternalInit";
  if (member.memberType === "Field" ? member.isInitOnly : isInitOnly && !isInitializing)
    names.remark(`C# cannot assign ${member} here.`);
  else if (setter && !setter.isPublic) names.remark(`The setter of ${member} is not public.`);
}

function access(node: Expression, codes: readonly Code[], writer: Writer): Code {
  const { names } = writer;
  const [member, operands] = [dataMemberOf(node), childrenOf(node)];
  if (member?.isStatic && codes.length === 0)
    return primary(`${names.type(member.declaringType)}.${names.member(member)}`);
  const [receiver, ...indexes] = codes as [Code, ...Code[]];
  const { type } = present(operands[0]);
  if (!member) return primary(`${at(Level.primary, receiver)}[${commaList(indexes.map(({ text }) => text))}]`);
  const namesakes = [...type.getFields({ nonPublic: true }), ...type.getProperties({ nonPublic: true })].filter(
    ({ name }) => name === member.name,
  );
  const isFound =
    type === member.declaringType ||
    (namesakes.length > 0 &&
      namesakes.every(
        (each) =>
          each.declaringType === member.declaringType ||
          (each.memberType === "Property" && !member.declaringType.isInterface && isOverride(each.getMethod)),
      ));
  const target = at(Level.primary, isFound ? receiver : writer.cast(receiver, member.declaringType));
  const name = names.member(member);
  if (indexes.length === 0) return primary(`${target}.${name}`);
  if (
    member.isStatic ||
    !hasAttribute(
      member.declaringType.definition ?? present(Types.object.definition),
      "System.Reflection.DefaultMemberAttribute",
    )
  )
    names.remark(`${member} has parameters, and is not an indexer.`);
  const texts = indexes.map((code, index) => {
    const [given, wanted] = [
      present(operands[index + 1]).type,
      present((member as PropertyInfo).parameterTypes[index]),
    ];
    return (namesakes.length > 1 ? writer.upcast(code, given, wanted) : fitted(code, given, wanted)).text;
  });
  return primary(`${target}[${commaList(texts)}]`);
}
