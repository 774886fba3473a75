import { Expression as E } from "../../../expressions/expression.ts";
import { Types } from "../../../types/well-known.ts";
import type { Name } from "../../ast.ts";
import { fail } from "../../source.ts";
import { MethodGroup } from "../calls/method-groups.ts";
import { LocalFunction } from "../functions/local-functions.ts";
import { nullLiteral } from "../operand.ts";
import { carrierVariableOf } from "../references.ts";
import type { Local, Scope } from "../scope.ts";
import { type Meaning, memberNames, memberOf, type Use } from "./members.ts";
import { findTypeOrNamespace, noSuchType } from "./type-names.ts";

// A name that nothing qualifies: a local, a member of the row or of a static import, a type or a namespace.

export function simpleName(name: Name, scope: Scope, use: Use): Meaning {
  const { row, imports, spelling } = scope.binder;
  const isCalled = use === "call";
  const valueNames = () => [
    ...scope.names,
    ...[...(row ? [row.type] : []), ...imports.staticTypes].flatMap(memberNames),
  ];
  const respelt = () => {
    const spelt = spelling.of(name, valueNames);
    return spelt === name ? undefined : valueNamed(spelt, scope, isCalled);
  };
  // Before a dot, a type that is spelt exactly wins over a value that is not.
  const exactType = () =>
    spelling.ignoresCase && use === "qualifier" && imports.namesIn(null).includes(name.text) ? type() : undefined;
  const type = () => findTypeOrNamespace(null, name, scope);
  const literal = () =>
    (["true", "false", "null"] as const).find((each) => spelling.ignoresCase && spelling.matches(name.text, each));
  const found = valueNamed(name, scope, isCalled) ?? exactType() ?? respelt() ?? type() ?? literal();
  if (typeof found === "string") return found === "null" ? nullLiteral : E.constant(found === "true");
  return found ?? noSuchType(null, name, scope, valueNames());
}

function localNamed(name: Name, scope: Scope): Meaning | undefined {
  const local = scope.find(name.text);
  if (!local) return undefined;
  const node = typeof local.node === "function" ? local.node() : local.node;
  if (node instanceof LocalFunction) {
    if (!node.syntax.isStatic) checkCapture(name, local, false, scope);
    return new MethodGroup(name, null, [node.method], scope, null);
  }
  if (name.typeArguments.length > 0) return undefined;
  const isOnStack = node.kind === "parameter" ? node.isByRef || node.type.isByRefLike : !!carrierVariableOf(node);
  // A constant, or a file's earlier lambda, is copied and not captured.
  if (isOnStack || node.kind === "parameter" || node.kind === "member") checkCapture(name, local, isOnStack, scope);
  return node;
}

function checkCapture(name: Name, local: Local, isOnStack: boolean, scope: Scope): void {
  for (let body = scope.context.body; body && body !== local.body; body = body.outer) {
    if (body.isStatic) fail(name, `A static function cannot use ${name.text}.`);
    if (isOnStack) fail(name, `${name.text} is a reference or a ref struct, so a lambda cannot use it.`);
  }
}

/** The static methods that any class has from `object`, and so any C# code can name. */
export const isInherited = (name: string): boolean => name === "Equals" || name === "ReferenceEquals";

function valueNamed(name: Name, scope: Scope, isCalled: boolean): Meaning | undefined {
  const { row, imports } = scope.binder;
  scope.noteUse(name.text);
  const local = localNamed(name, scope);
  if (local) return local;
  const imported = imports.staticTypes.flatMap((type) => memberOf(type, null, name, scope, isCalled) ?? []);
  const merged =
    imported.length > 1 && imported.every((each) => each instanceof MethodGroup)
      ? new MethodGroup(
          name,
          null,
          imported.flatMap(({ methods }) => methods),
          scope,
        )
      : undefined;
  if (imported.length > 1 && !merged) fail(name, `More than one using static brings in ${name.text}.`);
  return (
    (row && (memberOf(row.type, row, name, scope, isCalled) ?? memberOf(row.type, null, name, scope, isCalled))) ??
    merged ??
    imported[0] ??
    (isInherited(name.text) ? memberOf(Types.object, null, name, scope, isCalled) : undefined)
  );
}
