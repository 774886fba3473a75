import type { Literal } from "../image/literals.ts";
import type { PrimitiveName } from "../spec/element-types.ts";
import { appended, none } from "../support/collections.ts";
import type { ParameterData } from "../types/member-data.ts";
import type { CustomAttributeBuilder } from "./custom-attribute-builder.ts";
import type { MarshalAs } from "./interop/marshalling.ts";

/** What a builder knows so far about a member or a parameter. */
export class Declaration implements ParameterData {
  customAttributes: readonly CustomAttributeBuilder[] = none;
  constant: Literal | undefined;
  // Few have these, so they take no room until they are set.
  declare constantType: PrimitiveName | undefined;
  declare marshalling: MarshalAs | undefined;

  constructor(
    public name: string,
    public attributes: number,
  ) {}

  addAttribute(attribute: CustomAttributeBuilder): void {
    this.customAttributes = appended(this.customAttributes, attribute);
  }
}
