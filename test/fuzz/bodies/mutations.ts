// The changes that make a mutant of a valid body. Many keep the stack's depth, so that the mutant has a chance to pass.
import { Label, LocalVariable, OpCodes as O, Types } from "ilex";
import { hasImplicitThis } from "../../../src/cil/instruction.ts";
import { constants, fields, isBranch, methods, sites, types } from "./seeds.ts";

const opcodes = Object.values(O);
const prefixes = opcodes.filter(({ flow }) => flow === "prefix");
const exits = opcodes.filter(({ fallsThrough }) => !fallsThrough);
const calls = [O.Call, O.Call, O.Callvirt, O.Newobj, O.Calli];
const worked = opcodes.filter(({ pops, operand }) => pops > 0 || ["type", "field", "method"].includes(operand));
const bounds = ["tryStart", "tryEnd", "handlerStart", "handlerEnd"];

export class Mutator {
  constructor(
    readonly dice,
    readonly draft,
  ) {}

  mutate() {
    this.dice.pick(mutations)(this, this.draft, this.dice);
  }

  place() {
    return this.dice.below(this.draft.lines.length + 1);
  }

  insert(lines, place = this.place()) {
    this.draft.lines.splice(place, 0, ...lines);
  }

  /** The place of an instruction that passes a test; -1 if none does. */
  find(test = (_) => true) {
    const places = this.draft.lines.flatMap((line, index) => (Array.isArray(line) && test(line) ? [index] : []));
    return places.length > 0 ? this.dice.pick(places) : -1;
  }

  replace(test, make) {
    const place = this.find(test);
    if (place >= 0) this.draft.lines.splice(place, 1, ...make(...this.draft.lines[place]));
  }

  label() {
    const known = this.draft.lines.filter((line) => line instanceof Label);
    if (known.length > 0 && this.dice.oneIn(2)) return this.dice.pick(known);
    const label = new Label();
    this.insert([label]);
    return label;
  }

  type() {
    return this.dice.pick([...types, ...this.draft.method.genericArguments.flatMap((each) => [each, each, each])]);
  }

  /** A branch's label is placed at once, so make an instruction before choosing its place. */
  instruction(opcode = this.dice.pick(opcodes)) {
    const { dice, draft } = this;
    const method = () =>
      dice.oneIn(8) && draft.method.genericArguments.length === 0 ? draft.method : dice.pick(methods);
    const makers = {
      none: () => undefined,
      int64: () => 3n,
      string: () => "other",
      type: () => this.type(),
      field: () => dice.pick(fields),
      method,
      token: () => dice.pick([this.type(), dice.pick(fields), method()]),
      signature: () => dice.pick(sites),
      shortBranch: () => this.label(),
      branch: () => this.label(),
      switch: () => dice.times(3, () => this.label()),
    };
    return [opcode, (makers[opcode.operand] ?? (() => dice.below(5)))()];
  }

  local(type) {
    const { locals } = this.draft;
    return locals.push(new LocalVariable(locals.length, type.isVoid ? Types.int32 : type, false)) - 1;
  }

  /** Pushes a value: mostly of the type, if one is given. */
  value(type?) {
    const { dice } = this;
    if (dice.oneIn(12)) return [...this.value(type), ...this.guarded([[O.Pop], ...this.value(type)])];
    const chosen = type && !dice.oneIn(4) ? type : this.type();
    if (chosen !== type && dice.oneIn(3)) return dice.pick(constants);
    if (chosen.isByRef || dice.oneIn(2)) return [[O.Ldloc, this.local(chosen)]];
    return [[O.Ldloca, this.local(chosen)], ...(chosen === type || dice.oneIn(2) ? [[O.Ldobj, chosen]] : [])];
  }

  /** Takes a value, at times so that the JIT cannot drop what made it. */
  sink() {
    const field = this.dice.pick(fields.filter(({ isStatic }) => isStatic));
    return this.dice.pick([[[O.Pop]], [[O.Pop]], [[O.Stsfld, field]], [[O.Stloc, this.local(this.type())]]]);
  }

  prefixes() {
    return this.dice.oneIn(4) ? [this.instruction(this.dice.pick(prefixes))] : [];
  }

  /** Loads a call's arguments. */
  arguments([opcode, callee], constraint?) {
    const { header, parameterTypes } = callee.signature;
    const owner = constraint ?? callee.declaringType ?? Types.object;
    const self = constraint || owner.isValueType ? [[O.Ldloca, this.local(owner)]] : this.value(owner);
    return [
      ...(hasImplicitThis(header) && opcode !== O.Newobj ? self : []),
      ...parameterTypes.flatMap((type) => this.value(type)),
      ...(opcode === O.Calli ? this.value(Types.intPtr) : []),
    ];
  }

  call() {
    const line = this.instruction(this.dice.pick(calls));
    const before = this.prefixes();
    const constraint = before[0]?.[0] === O.Constrained ? before[0][1] : undefined;
    const gives = line[0] === O.Newobj || !line[1].signature.returnType.isVoid;
    return [...this.arguments(line, constraint), ...before, line, ...(gives ? this.sink() : [])];
  }

  /** An instruction, with values for it to take, and what takes its results. */
  statement() {
    if (this.dice.oneIn(4)) return this.call();
    const line = this.instruction(this.dice.pick(worked.filter(({ pops }) => pops !== null)));
    const repeat = (count, make) => Array.from({ length: count }, make).flat();
    const alike = this.dice.oneIn(2) ? this.type() : undefined;
    const taken = repeat(line[0].pops, () => this.value(alike));
    return [...taken, ...this.prefixes(), line, ...repeat(line[0].pushes, () => this.sink())];
  }

  junk() {
    const one = () => this.instruction(this.dice.oneIn(2) ? this.dice.pick(exits) : undefined);
    return [...this.dice.times(2, one), one()];
  }

  /** Code that runs only at times, so that what follows it can still be reached. */
  guarded(lines) {
    const after = new Label();
    return [[O.Ldsfld, Types.string.getField("Empty")], [O.Brtrue, after], ...lines, after];
  }

  /** Puts a stretch of the code in a new try block. */
  protect() {
    const { dice, draft } = this;
    const kind = dice.pick(["catch", "finally", "fault", "filter"]);
    const [tryStart, tryEnd, handlerStart, handlerEnd] = bounds.map(() => new Label());
    const filter = kind === "filter" ? [[O.Pop], [O.Ldc_I4_1], [O.Endfilter]] : [];
    const leave = () => [O.Leave, dice.oneIn(3) ? this.label() : handlerEnd];
    const last = kind.startsWith("f") && kind !== "filter" ? [O.Endfinally] : dice.oneIn(3) ? [O.Rethrow] : leave();
    const tail = [leave(), tryEnd, ...filter, handlerStart, last, handlerEnd];
    const start = this.place();
    this.insert(tail, Math.min(start + dice.below(8), draft.lines.length));
    this.insert([tryStart], start);
    const [filterStart, catchType] = [kind === "filter" ? tryEnd : null, kind === "catch" ? this.type() : null];
    const clause = { kind, tryStart, tryEnd, handlerStart, handlerEnd, filterStart, catchType };
    draft.handlers.splice(dice.oneIn(2) ? 0 : dice.below(draft.handlers.length + 1), 0, clause);
  }
}

const alike = (a, b) => a.operand === b.operand && a.pops === b.pops && a.pushes === b.pushes;
const withHandler = (change) => (m, draft, dice) => draft.handlers.length > 0 && change(dice.pick(draft.handlers), m);

const mutations = [
  // Instructions.
  (m) => m.insert([m.instruction()]),
  (m) => m.replace(undefined, () => []),
  (m) => m.replace(undefined, (...line) => [line, line]),
  (m, _, dice) => m.replace(undefined, (op, operand) => [[dice.pick(opcodes.filter((o) => alike(o, op))), operand]]),
  (m) =>
    m.replace(
      (line) => line[1] !== undefined && !isBranch(line),
      (opcode) => [m.instruction(opcode)],
    ),
  (m, _, dice) =>
    m.insert(
      [m.instruction(dice.pick(prefixes))],
      Math.max(
        m.find(([{ pops }]) => pops !== 0),
        0,
      ),
    ),
  (m) => m.insert(m.statement()),
  (m) => m.insert(m.statement()),
  (m) => m.insert(m.statement(), 0),
  (m) => m.insert(m.statement(), 0),
  (m) => m.insert(m.call(), 0),
  (m) => m.insert(m.guarded([...m.value(), [O.Ret]]), 0),
  (m) => m.insert([[O.Pop], ...m.value()]),
  (m) => m.insert(m.guarded([[O.Pop], ...m.value()])),
  (m, _, dice) => m.insert(m.guarded([m.instruction(dice.pick(exits))])),
  (m) => m.insert(m.guarded([m.instruction(O.Jmp)]), 0),
  (m, _, dice) => {
    const line = m.instruction(dice.pick(calls));
    const left = dice.oneIn(4) ? m.value() : [];
    m.insert(m.guarded([...left, ...m.arguments(line), [O.Tailcall], line, [O.Ret]]), 0);
  },
  // Branches.
  (m) => {
    const target = m.label();
    m.replace(isBranch, (opcode, old) => [[opcode, Array.isArray(old) ? [...old, target] : target]]);
  },
  (m, { lines }) => m.insert(lines.splice(m.place(), 1)),
  // Dead code.
  (m) => m.insert(m.junk(), m.find(([{ fallsThrough }]) => !fallsThrough) + 1),
  (m) => m.insert(m.junk(), m.find(([{ fallsThrough }]) => !fallsThrough) + 1),
  (m, { lines }) => lines.push(...m.junk()),
  (m) => [new Label()].map((after) => m.insert([[O.Br, after], ...m.junk(), after])),
  // Handlers.
  (m) => m.protect(),
  (m) => m.protect(),
  withHandler((handler, m) => Object.assign(handler, { [m.dice.pick(bounds)]: m.label() })),
  withHandler((handler, { dice, draft }) => {
    const { tryStart, tryEnd } = dice.pick(draft.handlers);
    Object.assign(handler, { tryStart, tryEnd });
  }),
  withHandler((handler, m) => {
    const kind = m.dice.pick(["catch", "finally", "fault", "filter"]);
    const [filterStart, catchType] = [kind === "filter" ? m.label() : null, kind === "catch" ? m.type() : null];
    Object.assign(handler, { kind, filterStart, catchType });
  }),
  (_, { handlers }, dice) => handlers.push(...handlers.splice(dice.below(handlers.length + 1), 1)),
  (_, { handlers }, dice) => handlers.splice(dice.below(handlers.length + 1), 1),
  withHandler((handler, { draft }) => draft.handlers.push({ ...handler })),
  // Locals and the header.
  (m, { locals }, dice) => {
    const index = dice.below(locals.length + 1);
    locals[index] = new LocalVariable(index, m.type(), dice.oneIn(4));
  },
  (_, draft, dice) => Object.assign(draft, { maxStack: dice.below(5) }),
];
