import type { Expression } from "../../../expressions/expression.ts";
import type { ParameterExpression } from "../../../expressions/nodes/parameter.ts";
import type { FieldInfo } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import { parameterBehind } from "../references.ts";
import { declaredBare, outParameters } from "./facts.ts";

/** A struct that starts without a value can be given one field by field. Anything else is one piece. */
function fieldsOf(type: Type): FieldInfo[] | undefined {
  const isComposite =
    type.isValueType && !type.primitive && !type.isNullable && !type.isGenericParameter && type !== Types.decimal;
  return isComposite ? type.declared.fields.filter(({ isStatic }) => !isStatic) : undefined;
}

/** Deeper than this, a field counts as one piece, since tuples of tuples can have very many. */
const deepestField = 4;

function widthOf(type: Type, depth: number): number {
  const fields = depth < deepestField ? fieldsOf(type) : undefined;
  return fields?.reduce((sum, { fieldType }) => sum + widthOf(fieldType, depth + 1), 0) ?? 1;
}

interface Run {
  readonly first: number;
  readonly width: number;
  /** How many fields deep it is; Infinity if its fields are not told apart. */
  readonly depth: number;
}

const maskOf = ({ first, width }: Omit<Run, "depth">) => ((1n << BigInt(width)) - 1n) << BigInt(first);

/** Gives each variable in scope, or each field of one, a bit. */
export class VariableBits {
  readonly #runs = new Map<Expression, Run>();
  #count = 0;

  /** The bits of all that are in scope. */
  get all(): bigint {
    return maskOf({ first: 0, width: this.#count });
  }

  /** Returns their bits, and what ends their scope. A variable that has no name is the binder's own, and needs none. */
  declare(variables: readonly ParameterExpression[]): { bits: bigint; forget(): void } {
    const first = this.#count;
    const hidden = variables.map((each) => this.#runs.get(each));
    for (const each of variables.filter(({ name }) => name !== null)) {
      const depth = declaredBare.has(each) || outParameters.has(each) ? 0 : Infinity;
      const run = { first: this.#count, width: widthOf(each.type, depth), depth };
      this.#runs.set(each, run);
      this.#count += run.width;
    }
    const forget = () => {
      this.#count = first;
      for (const [index, each] of variables.entries())
        hidden[index] ? this.#runs.set(each, hidden[index]) : this.#runs.delete(each);
    };
    return { bits: maskOf({ first, width: this.#count - first }), forget };
  }

  /** Undefined unless the node is a variable in scope, or a field of one that has bits of its own. */
  of(node: Expression): bigint | undefined {
    const run = this.#runOf(node);
    return run && maskOf(run);
  }

  /** The first variable that has any of these bits. */
  nameOf(bits: bigint): string | null {
    const [variable] = [...this.#runs].find(([, run]) => maskOf(run) & bits) ?? [];
    return variable?.kind === "parameter" ? variable.name : null;
  }

  #runOf(node: Expression): Run | undefined {
    if (node.kind !== "member") return this.#runs.get(parameterBehind(node) ?? node);
    const { expression, member } = node;
    const whole = expression?.type.isValueType && member.memberType === "Field" ? this.#runOf(expression) : undefined;
    const fields = whole && whole.depth < deepestField ? fieldsOf(member.declaringType) : undefined;
    if (!whole || !fields) return undefined;
    const depth = whole.depth + 1;
    const before = fields.slice(0, fields.indexOf(member as FieldInfo));
    const first = before.reduce((sum, { fieldType }) => sum + widthOf(fieldType, depth), whole.first);
    return { first, width: widthOf(node.type, depth), depth };
  }
}
