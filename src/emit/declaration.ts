import type { Literal } from "../image/literals.ts";
import { primitiveCodes } from "../spec/element-types.ts";
import { appended, none } from "../support/collections.ts";
import { EmitError } from "../support/errors.ts";
import { withoutByRef, withoutNullable } from "../types/assignability.ts";
import type { ParameterData } from "../types/members.ts";
import type { Type } from "../types/type.ts";
import { explained, toValue } from "../types/values.ts";
import type { CustomAttributeBuilder } from "./custom-attribute-builder.ts";

/** What a builder knows so far about anything that it declares. */
export class Declaration implements ParameterData {
  customAttributes: readonly CustomAttributeBuilder[] = none;
  constant: Literal | undefined;

  constructor(
    public name: string,
    public attributes: number,
  ) {}

  addAttribute(attribute: CustomAttributeBuilder): void {
    this.customAttributes = appended(this.customAttributes, attribute);
  }
}

/** The value of a constant field, or a parameter's default. */
export function toLiteral(where: string, input: unknown, declared: Type): Literal {
  const value = explained(where, () => toValue(input, declared), EmitError);
  const { primitive } = withoutNullable(withoutByRef(declared));
  if (value === null || (primitive && primitiveCodes[primitive] <= primitiveCodes.String)) return value as Literal;
  throw new EmitError(
    `${where}: metadata has no constants of type ${declared}, only primitives, strings, enums and null.`,
  );
}
