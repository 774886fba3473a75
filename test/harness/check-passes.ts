// Checks what each pass makes, in every compile of this process, and counts the optimiser's rules as they fire.
import { installObserver } from "../../src/compiler/unit/observer.ts";
import { childrenOf, walk } from "../../src/expressions/traversal.ts";
import { isReferenceAssignable } from "../../src/types/assignability.ts";
import { faultOf } from "./node-faults.ts";

/** For each rule, the number of methods in which it has fired. */
export const firings = new Map();

let methodName = "";
/** A node that an earlier pass left has been checked, with all that is under it. */
let sound = new Set();
const firedInMethod = new Set();
const firedInPass = new Set();

function fail(pass, reason) {
  const rules = firedInPass.size > 0 ? ` Rules that fired in it: ${[...firedInPass].join(", ")}.` : "";
  throw new Error(`In ${methodName}, the pass ${pass} made ${reason}${rules}`);
}

installObserver({
  compileStarted(name) {
    methodName = name;
    sound = new Set();
    firedInMethod.clear();
    firedInPass.clear();
  },

  ruleFired(rule) {
    if (!firedInMethod.has(rule)) firings.set(rule, (firings.get(rule) ?? 0) + 1);
    firedInMethod.add(rule);
    firedInPass.add(rule);
  },

  passEnded(pass, { body, returnType }) {
    if (!returnType.isVoid && !isReferenceAssignable(returnType, body.type))
      fail(pass, `a body of type ${body.type} for a method that returns ${returnType}.`);
    walk(body, (node) => {
      if (node.kind === "parameter" || sound.size === sound.add(node).size) return [];
      const fault = faultOf(node);
      if (fault) fail(pass, `a bad ${node.nodeType} node: ${fault}`);
      return childrenOf(node);
    });
    firedInPass.clear();
  },
});
