import type { AssemblyBuilder } from "../../emit/assembly-builder.ts";
import type { MethodDraft } from "../../emit/method-builder.ts";
import type { Expression } from "../../expressions/expression.ts";
import { type ConstantExpression, Slot } from "../../expressions/nodes/constant.ts";
import { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { fold } from "../../expressions/traversal.ts";
import { appended, getOrAdd, none } from "../../support/collections.ts";
import { CompileError } from "../../support/errors.ts";
import type { FieldInfo } from "../../types/members.ts";
import { Types } from "../../types/well-known.ts";
import { Optimizer } from "../optimize/rules.ts";
import { assign, choose, isNotNull, member } from "../trees/build.ts";
import { BoxOf } from "../trees/intrinsics.ts";
import { HelperClass } from "./helper-class.ts";

/** A field of a compiled method's first argument, which must hold a constant that IL cannot rebuild. */
export interface SlotField {
  readonly field: FieldInfo;
  readonly constant: ConstantExpression;
}

export interface SlotHolder {
  readonly helper: HelperClass;
  readonly parameter: ParameterExpression;
}

interface UnitOptions {
  /** Whether the method's signature is the compiler's to choose. */
  readonly canTakeSlots: boolean;
  readonly optimize?: boolean | undefined;
  readonly closed?: boolean | undefined;
  readonly dynamicMethods?: boolean | undefined;
}

/** One method being compiled, and the classes and fields that it comes to need. */
export class Unit {
  slots: readonly SlotField[] = none;
  /** Assignments to the static fields of `statics`, in the order that they must run. */
  initializers: readonly Expression[] = none;
  readonly optimizer: Optimizer;
  readonly isDynamicMethod: boolean;
  readonly #canTakeSlots: boolean;
  readonly #unusedTarget: ParameterExpression | undefined;
  #slotsByKey: Map<ConstantExpression | string, Expression> | undefined;
  #statics: HelperClass | undefined;
  #slotHolder: SlotHolder | undefined;

  constructor(
    readonly method: MethodDraft,
    options: UnitOptions,
  ) {
    this.optimizer = new Optimizer(options.optimize ?? !this.assembly.debug);
    this.isDynamicMethod = options.dynamicMethods ?? false;
    this.#canTakeSlots = options.canTakeSlots;
    this.#unusedTarget = options.closed ? new ParameterExpression(Types.object, "slots", false) : undefined;
    // With no static fields to be had, the slots hold whatever is made once.
    if (this.isDynamicMethod) this.#openSlots();
  }

  get assembly(): AssemblyBuilder {
    return this.method.owner.assembly;
  }

  /** The major version of the .NET that the code is for; 0 for .NET Framework and .NET Standard. */
  get dotnetVersion(): number {
    const { target } = this.assembly;
    return target.isModern ? target.framework.coreLibrary.version[0] : 0;
  }

  /** The class of the slots, and the parameter that holds them, if there are any. */
  get slotHolder(): SlotHolder | undefined {
    return this.#slotHolder;
  }

  /** The extra first parameter, if the method has slots or is to be closed over one. */
  get slotsParameter(): ParameterExpression | undefined {
    return this.#slotHolder?.parameter ?? this.#unusedTarget;
  }

  /** The class for constants, and for lambdas that capture nothing. */
  get statics(): HelperClass {
    this.#statics ??= this.defineHelper("Statics");
    return this.#statics;
  }

  defineHelper(role: string, kind: "class" | "struct" = "class"): HelperClass {
    const { method } = this;
    return new HelperClass(method, `<${method.name}>${role}${method.owner.nestedTypes.length}`, {
      access: "private",
      kind,
    });
  }

  slotFor(constant: ConstantExpression): Expression {
    if (!this.#canTakeSlots) {
      throw new CompileError(
        `a constant of type ${constant.type} cannot be rebuilt by IL, and this method has nowhere to receive it. Make it a field or a parameter.`,
        this.method.name,
      );
    }
    const name = constant.value instanceof Slot ? constant.value.name : undefined;
    this.#slotsByKey ??= new Map();
    const read = getOrAdd(this.#slotsByKey, name ?? constant, () => {
      const { helper, parameter } = this.#openSlots();
      const field = helper.defineField(name ?? `constant${this.slots.length}`, constant.type);
      this.slots = appended(this.slots, { field, constant });
      return member(parameter, field);
    });
    if (read.type !== constant.type)
      throw new CompileError(`the slot ${name} is used as both ${read.type} and ${constant.type}.`, this.method.name);
    return read;
  }

  /** Gives the method its extra first parameter. */
  #openSlots(): SlotHolder {
    if (!this.#slotHolder) {
      const helper = new HelperClass(this.method, `${this.method.name}Slots`, {});
      this.#slotHolder = { helper, parameter: new ParameterExpression(helper.type, "slots", false) };
    }
    return this.#slotHolder;
  }

  /** An object that is made once: for the assembly, or if it uses slots, for each set of them. If it uses variables, it cannot be. */
  computeOnce(value: Expression): Expression {
    let [usesSlots, usesVariables] = [false, false];
    fold(value, (node) => {
      if (node === this.slotsParameter) usesSlots = true;
      if (node instanceof BoxOf) usesVariables = true;
    });
    if (usesVariables) return value;
    return usesSlots || this.isDynamicMethod ? this.cachedInSlots(value) : this.#defineStatic(value);
  }

  /** `slots` is how the code at hand reaches them. */
  cachedInSlots(value: Expression, slots: Expression = this.#openSlots().parameter): Expression {
    const { helper } = this.#openSlots();
    return cachedIn(member(slots, helper.defineField("<cache>", value.type, { access: "internal" })), value);
  }

  /** For an object that two threads may each make without harm. It needs no type initializer. */
  computeOnFirstUse(value: Expression, areSlotsAtHand: boolean): Expression {
    if (this.isDynamicMethod) return areSlotsAtHand ? this.cachedInSlots(value) : value;
    return cachedIn(member(null, this.statics.defineField("<cache>", value.type, { static: true })), value);
  }

  #defineStatic(value: Expression): Expression {
    const field = member(null, this.statics.defineField("value", value.type, { static: true, readonly: true }));
    this.initializers = appended(this.initializers, assign(field, value));
    return field;
  }
}

function cachedIn(field: Expression, value: Expression): Expression {
  return choose(isNotNull(field), field, assign(field, value));
}
