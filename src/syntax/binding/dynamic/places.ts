import { type BinderFlag, CSharpBinder } from "../../../expressions/csharp-binder.ts";
import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { Types } from "../../../types/well-known.ts";
import type { Span } from "../../source.ts";
import { annotated, dynamicAnnotation } from "../names/annotations.ts";
import type { Operand } from "../operand.ts";
import type { Site } from "../operators/constants.ts";
import type { Temporaries } from "../operators/places.ts";
import { callSite, checkedFlags, type SiteArgument, siteOperand } from "./call-sites.ts";
import { dynamicCompound } from "./operators.ts";

const places = new WeakMap<Operand, DynamicPlace>();

/** The place that a node reads, if that is found at run time. */
export const dynamicPlaceOf = (node: Operand): DynamicPlace | undefined => places.get(node);

/** A member or an element that is found at run time. */
export class DynamicPlace {
  constructor(
    /** Null for an element. */
    readonly member: string | null,
    /** The owner, and then any indexes. */
    readonly operands: readonly [SiteArgument, ...SiteArgument[]],
  ) {}

  get #use(): string {
    return this.member === null ? "An indexer" : `The member ${this.member}`;
  }

  read(flags: readonly BinderFlag[] = []): Expression {
    const { member, operands } = this;
    const binder =
      member === null ? CSharpBinder.getIndex(operands) : CSharpBinder.getMember(member, operands, { flags });
    return this.readBy(callSite(this.#use, binder, operands));
  }

  readBy(node: Expression): Expression {
    places.set(node, this);
    return node;
  }

  write(value: Operand, span: Span, flags: readonly BinderFlag[] = []): Expression {
    const { member } = this;
    const args = [...this.operands, siteOperand(value, span)];
    const binder =
      member === null ? CSharpBinder.setIndex(args, { flags }) : CSharpBinder.setMember(member, args, { flags });
    return callSite(this.#use, binder, args);
  }

  /** The same place, with nothing left in it to evaluate. The C# compiler copies a struct here, and so does this. */
  held(temporaries: Temporaries): DynamicPlace {
    const hold = (each: SiteArgument) => ({ ...each, value: temporaries.hold(each.value) });
    const [owner, ...indexes] = this.operands;
    return new DynamicPlace(this.member, [hold(owner), ...indexes.map(hold)]);
  }

  /** `place += right`, on a place that is held. The member may turn out to be an event, which cannot be read. */
  compound(operator: string, right: Operand, site: Site, temporaries: Temporaries): Expression {
    const { member, operands } = this;
    const update = (before: Expression, value: Operand) =>
      this.write(dynamicCompound(operator, before, value, site), site.span, [
        "ValueFromCompoundAssignment",
        ...checkedFlags(site.isChecked),
      ]);
    if (member === null || (operator !== "+" && operator !== "-")) return update(this.read(), right);

    const isEvent = temporaries.hold(callSite(this.#use, CSharpBinder.isEvent(member), operands, Types.boolean));
    const before = temporaries.hold(annotated(E.condition(isEvent, E.constant(null), this.read()), dynamicAnnotation));
    const given = siteOperand(right, site.span);
    const value = right.type ? temporaries.hold(given.value) : right;
    const args = [...operands, siteOperand(value, site.span)];
    const accessor = CSharpBinder.invokeMember(`${operator === "+" ? "add" : "remove"}_${member}`, null, args, {
      flags: ["InvokeSpecialName", "ResultDiscarded"],
    });
    return annotated(
      E.condition(isEvent, callSite(this.#use, accessor, args), update(before, value)),
      dynamicAnnotation,
    );
  }
}
