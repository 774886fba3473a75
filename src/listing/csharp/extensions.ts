import { Borrow, HandleOf, NewDelegate, SpanItem } from "../../compiler/trees/intrinsics.ts";
import { addressedOperands } from "../../compiler/trees/operands.ts";
import { BaseCallExpression } from "../../expressions/nodes/base-call.ts";
import {
  ForEachExpression,
  ForExpression,
  UsingExpression,
  WhileExpression,
} from "../../expressions/nodes/statements.ts";
import { childrenOf } from "../../expressions/traversal.ts";
import { Type } from "../../types/type.ts";
import { argumentTexts, methodsNamed } from "./calls.ts";
import { at, type Code, Level, primary } from "./code.ts";
import { writeUsing } from "./exceptions.ts";
import { needsStatements } from "./facts.ts";
import { defineForm } from "./forms.ts";
import { commaList } from "./layout.ts";
import { memberCode, typeArgumentsOf, typeCode } from "./literals.ts";
import { writeFor, writeForEach, writeWhile } from "./loops.ts";
import { labelsIn, staysUnchanged } from "./survey.ts";

// The C# of each class of extension node. A node that is not here is written as it reduces,
// and an intrinsic one as a call of its class's name, with a remark.

defineForm(WhileExpression, { fits: ({ test }) => !needsStatements(test), statement: writeWhile });

defineForm(ForExpression, {
  fits: ({ test, step }) => !needsStatements(test) && labelsIn(step).jumps.size === 0,
  statement: writeFor,
});

defineForm(ForEachExpression, {
  fits: ({ variable, body }) => staysUnchanged(variable, body),
  statement: writeForEach,
});

defineForm(UsingExpression, { fits: ({ variable, body }) => staysUnchanged(variable, body), statement: writeUsing });

defineForm(BaseCallExpression, {
  *value(node, writer) {
    const { method } = node;
    const [, ...codes] = yield* writer.operands(childrenOf(node), addressedOperands(node));
    const list = commaList(
      argumentTexts(method, methodsNamed(method.declaringType, method.name), node.arguments, codes, writer),
    );
    writer.names.remark(`The call of ${method} is not virtual, which C# can say only inside a derived class.`);
    const name =
      method.memberType === "Method" ? `.${writer.names.member(method)}${typeArgumentsOf(method, writer.names)}` : "";
    return primary(`base${name}(${list})`, { isStatement: true });
  },
});

// The compiler's own nodes, which its reductions and optimisations make.

defineForm(Borrow, {
  *statement({ variable, place }, writer) {
    const { text } = yield writer.value(place);
    writer.emit("expression", `${writer.use(variable).text} = ref ${text}`);
  },
});

defineForm(SpanItem, {
  *value(node, writer) {
    const [span, index] = (yield* writer.operands(childrenOf(node))) as [Code, Code];
    return primary(`${at(Level.primary, span)}[${index.text}]`);
  },
});

defineForm(HandleOf, {
  // biome-ignore lint/correctness/useYield: it has no children
  *value({ subject }, { names }) {
    if (subject instanceof Type) return primary(`${typeCode(subject, names).text}.TypeHandle`);
    return primary(`${memberCode(subject, names).text}.${subject.memberType === "Field" ? "Field" : "Method"}Handle`);
  },
});

defineForm(NewDelegate, {
  *value({ type, target, method }, writer) {
    const { names } = writer;
    const owner = method.isStatic ? names.type(method.declaringType) : at(Level.primary, yield writer.value(target));
    return primary(`new ${names.type(type)}(${owner}.${names.member(method)}${typeArgumentsOf(method, names)})`);
  },
});
