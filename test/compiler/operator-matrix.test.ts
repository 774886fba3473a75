// Every operator and conversion over every scalar type and pair, held against .NET's factories and its compiler.
import { Expression as E, ExpressionError, Types } from "ilex";
import { describe, expect, test } from "vitest";
import { binaryOperators, compoundAssignments } from "../../src/expressions/binary-operators.ts";
import { typeToJson } from "../../src/expressions/json/references.ts";
import { unaryTypes } from "../../src/expressions/nodes/unary.ts";
import { portableSignature, reflectionName } from "../../src/types/type-names.ts";
import { compareAll, describeAll, disagreement, T } from "../harness/oracle.ts";

const signed = (bits) => [0n, 1n, -1n, 7n, 2n ** (bits - 1n) - 1n, -(2n ** (bits - 1n))];
const unsigned = (bits) => [0n, 1n, 7n, 2n ** (bits - 1n), 2n ** bits - 1n];
const reals = [0, -0, 1.5, -2.5, 255.9, 3e9, -3e9, 1e19, 1e30, Number.NaN, Infinity];

const boundaries = new Map([
  [Types.boolean, [false, true]],
  [Types.char, ["\0", "A", "\u8000", "\uffff"]],
  [Types.sbyte, signed(8n)],
  [Types.byte, unsigned(8n)],
  [Types.int16, signed(16n)],
  [Types.uint16, unsigned(16n)],
  [Types.int32, [...signed(32n), 33, 65]],
  [Types.uint32, unsigned(32n)],
  [Types.int64, signed(64n)],
  [Types.uint64, [...unsigned(64n), 2n ** 63n + 2n ** 39n + 1n]],
  [Types.intPtr, signed(64n)],
  [Types.uintPtr, unsigned(64n)],
  [Types.single, reals],
  [Types.double, [...reals, 1e300]],
  [Types.decimal, ["0", "-0.0", "1.50", "-2.5", "4294967296", "79228162514264337593543950335"]],
  [T("System.DayOfWeek"), [0, 6, -1]],
  [T("Models.Small"), [0, 128, 255]],
  [T("Models.Wide"), signed(64n)],
  [T("Models.Meters"), [{ Value: 0 }, { Value: 6 }, { Value: -3 }]],
]);
for (const [type, values] of [...boundaries]) boundaries.set(type.makeNullableType(), [null, ...values]);
boundaries.set(Types.string, [null, "", "text"]);
boundaries.set(Types.object, [null, 1, 1n, "text", true, 2.5]);
const allTypes = [...boundaries.keys()];

/** The node as hand-made JSON, since Ilex may refuse to build it. */
function documentOf({ nodeType, operands, type, liftToNull }) {
  const parameters = operands.map((_, index) => ({ node: "Parameter", type: index }));
  const fields = operands.length === 2 ? { left: 0, right: 1, liftToNull } : { operand: 0, type: type && 1 };
  const types = [...operands, ...(type ? [type] : [])].map((each) => typeToJson(each));
  return {
    format: "ilex-tree",
    version: 1,
    types,
    nodes: [...parameters, { node: nodeType, ...fields }],
    root: operands.length,
  };
}

function build({ nodeType, operands, type, liftToNull }) {
  const parameters = operands.map((each, index) => E.parameter(each, "ab"[index]));
  try {
    return {
      parameters,
      node:
        operands.length === 2
          ? E.makeBinary(nodeType, ...parameters, liftToNull)
          : E.makeUnary(nodeType, parameters[0], type),
    };
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    return { parameters, node: null };
  }
}

function resolution(node) {
  if (!node) return "refused";
  const { method } = node;
  const name =
    method && `${reflectionName(method.declaringType)}.${method.name}${portableSignature(method.data.signature)}`;
  return `${node.nodeType} ${reflectionName(node.type)} ${name} ${node.isLifted}`;
}

/** The node as a value, and if it is a truth, as the test of a branch in both senses. */
function usesOf(node, [first]) {
  if (node.nodeType.includes("Assign"))
    return [
      E.newArrayInit(
        Types.object,
        [node, first].map((each) => E.convert(each, Types.object)),
      ),
    ];
  if (node.type !== Types.boolean) return [node];
  const choose = (test, scale) => E.condition(test, E.constant(scale), E.constant(0));
  return [node, E.add(choose(node, 1), choose(E.not(node), 2))];
}

async function check(candidates) {
  const built = candidates.map(build);
  const described = await describeAll(candidates.map(documentOf));
  const differences = candidates.flatMap(({ nodeType, operands, type }, index) => {
    const theirs = described[index];
    const [ilex, dotnet] = [
      resolution(built[index].node),
      theirs.refusal ? "refused" : `${theirs.nodeType} ${theirs.type} ${theirs.method} ${theirs.isLifted}`,
    ];
    return ilex === dotnet ? [] : `${nodeType} of ${operands} to ${type}: Ilex ${ilex}, .NET ${dotnet}`;
  });
  expect(differences).toEqual([]);

  // A shift of a plain variable by a nullable count is a node that neither compiler can assign.
  const compilable = built.filter(
    ({ node }) => node && !(node.nodeType.endsWith("ShiftAssign") && node.type !== node.left.type),
  );
  const cases = compilable.flatMap(({ node, parameters }) => {
    const rows = parameters.reduce(
      (all, { type }) => all.flatMap((row) => boundaries.get(type).map((value) => [...row, value])),
      [[]],
    );
    return usesOf(node, parameters).map((body) => ({ lambda: E.lambda(body, parameters), rows }));
  });
  const comparisons = await compareAll(cases);
  expect(comparisons.flatMap((each, index) => disagreement(cases[index].lambda, each) ?? []).slice(0, 5)).toEqual([]);
  return cases.length;
}

const pairs = allTypes.flatMap((left) => allTypes.map((right) => [left, right]));

describe("Ilex agrees with .NET on acceptance, type, method and results", () => {
  test.each([...Object.keys(binaryOperators), ...Object.keys(compoundAssignments), "Assign", "Coalesce"])(
    "%s",
    async (nodeType) => {
      const lifts = ["equality", "ordering"].includes(binaryOperators[nodeType]?.family) ? [false, true] : [false];
      expect(
        await check(pairs.flatMap((operands) => lifts.map((liftToNull) => ({ nodeType, operands, liftToNull })))),
      ).toBeGreaterThan(1);
    },
  );

  const conversions = ["Convert", "ConvertChecked", "TypeAs", "Unbox"];
  test.each(conversions)("%s", async (nodeType) => {
    expect(await check(pairs.map(([operand, type]) => ({ nodeType, operands: [operand], type })))).toBeGreaterThan(1);
  });

  test.each(unaryTypes.filter((each) => ![...conversions, "ArrayLength", "Quote"].includes(each)))(
    "%s",
    async (nodeType) => {
      expect(await check(allTypes.map((operand) => ({ nodeType, operands: [operand] })))).toBeGreaterThan(1);
    },
  );
});
