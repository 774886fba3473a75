import fc from "fast-check";
import {
  Expression as E,
  ExpressionVisitor,
  ExtensionExpression,
  edit,
  fromJson,
  rewrite,
  structurallyEqual,
  substitute,
  Types,
  toJson,
} from "ilex";
import { match, P } from "ts-pattern";
import { describe, expect, test } from "vitest";
import { caseOf, tapes } from "../fuzz/generator.ts";
import { evaluate, T, types } from "../harness/oracle.ts";
import { int, k, lambda, object, string } from "../harness/trees.ts";

const [x, y] = [E.parameter(int, "x"), E.parameter(int, "y")];
const formula = E.lambda(E.add(E.multiply(x, k(2)), E.negate(y)), x, y);

describe("a visitor", () => {
  const generated = fc.sample(tapes, { seed: 77, numRuns: 150 }).map((tape) => caseOf(tape).lambda);

  test("returns the same tree if it changes nothing", () => {
    for (const tree of generated) expect(new ExpressionVisitor().visit(tree)).toBe(tree);
  });

  test("reaches every variable and label of every kind of node", () => {
    class Renamer extends ExpressionVisitor {
      copies = new Map();
      copy(thing, make) {
        return this.copies.get(thing) ?? this.copies.set(thing, make()).get(thing);
      }
      visitParameter(node) {
        return this.copy(node, () => E.parameter(node.declaredType, "renamed"));
      }
      visitLabelTarget(target) {
        return this.copy(target, () => E.label(target.type, "renamed"));
      }
    }
    for (const tree of generated) {
      const renamed = new Renamer().visit(tree);
      expect(renamed.debugView).not.toMatch(/\$(trace|v\d|[abncvr]\b)|entered/);
      expect(structurallyEqual(renamed, tree)).toBe(true);
    }
  });

  test("shares what it does not change", () => {
    class Tripler extends ExpressionVisitor {
      visitConstant() {
        return k(3);
      }
    }
    const changed = new Tripler().visit(formula);
    expect(String(changed)).toBe("(x, y) => ((x * 3) + -y)");
    expect(changed.body.right).toBe(formula.body.right);
  });
});

test("update returns the node itself for the same children, and keeps a type that still fits", () => {
  expect(formula.body.update(formula.body.left, null, formula.body.right)).toBe(formula.body);
  const block = E.block(k(null, object));
  expect(block.update([], [k("a")]).type).toBe(object);
  expect(block.update([], [k(1)]).type).toBe(int);
  expect(E.equal(k("a", object), k("b", object)).update(k("a"), null, k("b")).method).toBeNull();
});

test("nodes match with ts-pattern", () => {
  const simplify = (node) =>
    match(node)
      .with({ nodeType: "Multiply", left: P.select(), right: { nodeType: "Constant", value: 2 } }, (left) =>
        E.add(left, left),
      )
      .otherwise(() => node);
  expect(String(rewrite(formula, simplify))).toBe("(x, y) => ((x + x) + -y)");
});

describe("edit", () => {
  test("makes a new tree, and shares the untouched nodes and the parameters", () => {
    const edited = edit(formula, (draft) => {
      draft.body.nodeType = "Subtract";
      draft.body.left.right.value = 5;
    });
    expect([String(edited), String(formula)]).toEqual(["(x, y) => ((x * 5) - -y)", "(x, y) => ((x * 2) + -y)"]);
    expect(edited.body.right).toBe(formula.body.right);
    expect(edited.body.left.left).toBe(x);
    expect(edit(formula, (draft) => draft.body.left)).toBe(formula);
  });

  test("works types out again, and takes new nodes that hold parts of the draft", () => {
    const edited = edit(formula, (draft) => {
      draft.body = E.convert(draft.body, Types.double);
      draft.parameters.reverse();
    });
    expect(edited.type).toBe(T("System.Func<int, int, double>"));
    expect(edited.body.operand).toBe(formula.body);
    expect(edited.parameters).toEqual([y, x]);
  });

  test("reaches into lists and parts, and keeps a method that it is given", async () => {
    const choice = E.switch(k(2), k(0), E.switchCase(E.add(k(7), k(9)), k(1)));
    const edited = edit(choice, (draft) => {
      draft.cases[0].testValues.push(k(2));
      draft.cases[0].body.method = Types.math.getMethod("Max", [int, int]);
    });
    expect([await evaluate(choice), await evaluate(edited)]).toEqual([0, 9]);
  });

  test("checks the changed nodes", () => {
    const mistype = (draft) => {
      draft.body.right = k("a");
    };
    expect(() => edit(formula, mistype)).toThrow("no operator + for System.Int32 and System.String");
  });
});

describe("substitute", () => {
  test("replaces free variables only", () => {
    expect(String(substitute(E.add(x, E.invoke(E.lambda(x, x), x)), new Map([[x, k(5)]])))).toBe(
      "(5 + Invoke(x => x, 5))",
    );
  });

  test("does not let a declaration capture a replacement", async () => {
    const replaced = substitute(E.block([y], E.assign(y, k(1)), E.add(x, y)), [[x, y]]);
    expect(await evaluate(E.block([y], E.assign(y, k(40)), replaced))).toBe(41);
  });

  test("refuses another type", () => {
    expect(() => substitute(x, [[x, k("a")]])).toThrow("the replacement of x must be System.Int32");
  });
});

test("structural equality ignores names, but not binding, types, members or exact values", () => {
  const jump = (pick) =>
    [[E.label(), E.label()]].map((both) => E.block(E.goto(pick(both)), ...both.map((each) => E.label(each))))[0];
  expect(
    structurallyEqual(
      formula,
      lambda([int, int], (a, b) => E.add(E.multiply(a, k(2)), E.negate(b))),
    ),
  ).toBe(true);
  expect(
    structurallyEqual(
      jump(([a]) => a),
      jump(([a]) => a),
    ),
  ).toBe(true);
  expect(structurallyEqual(k(Number.NaN), k(Number.NaN))).toBe(true);
  const differing = [
    [E.lambda(x, x, y), E.lambda(y, x, y)],
    [x, y],
    [jump(([a]) => a), jump(([, b]) => b)],
    [k(0, Types.double), k(-0)],
    [k("1.0", Types.decimal), k("1.00", Types.decimal)],
    [k([1, 2]), k([1, 3])],
    [k(1, object), k(1n, object)],
    [E.add(x, x), E.addChecked(x, x)],
    [E.slot(string, "a"), E.slot(string, "b")],
    [E.call(x, "ToString"), E.call(x, "GetHashCode")],
    [E.block(x), E.block(x, x)],
  ];
  expect(differing.map(([a, b]) => structurallyEqual(a, b))).toEqual(differing.map(() => false));
});

test("an extension node compiles, prints and is stored as what it reduces to", async () => {
  class Twice extends ExtensionExpression {
    type = int;
    constructor(operand) {
      super();
      this.operand = operand;
    }
    reduce() {
      return E.add(this.operand, this.operand);
    }
  }
  const node = new Twice(new Twice(k(3)));
  expect(await evaluate(node)).toBe(12);
  expect([String(node), new Twice(x).debugView]).toEqual(["[Twice]", ".Extension<Twice> {\n    $x + $x\n}"]);
  expect(String(fromJson(toJson(node), { types }))).toBe("((3 + 3) + (3 + 3))");
  expect(() => new Twice(k(1n)).reduceAndCheck()).toThrow(
    "Twice.reduce must return another node, of type System.Int32",
  );
});
