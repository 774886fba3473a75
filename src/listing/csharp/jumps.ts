import type { NodeOfKind } from "../../expressions/expression.ts";
import type { LabelTarget } from "../../expressions/nodes/jumps.ts";
import { primary } from "./code.ts";
import { discard, type Label, type Sink, type Writer, type Writing } from "./writer.ts";

/** Called where a label's scope begins. If no jump has seen it yet, its values can go straight to `sink`. */
export function beginLabel(target: LabelTarget, writer: Writer, sink?: Sink): void {
  const { labels } = writer.frame;
  if (labels.get(target)?.isPlaced) labels.delete(target);
  if (sink && !labels.has(target)) labels.set(target, { sink });
}

export function labelOf(target: LabelTarget, writer: Writer): Label {
  const { labels, prologue } = writer.frame;
  const { type } = target;
  let label = labels.get(target);
  if (!label && type.isVoid) label = { sink: discard };
  else if (!label) {
    const name = writer.names.fresh("result");
    prologue.push({ kind: "declaration", text: `${writer.names.type(type)} ${name} = default` });
    label = { sink: { kind: "assign", type, name } };
  }
  labels.set(target, label);
  return label;
}

function nameOf(label: Label, { name }: LabelTarget, writer: Writer): string {
  const isKeyword = name === "break" || name === "return" || name === "continue";
  label.name ??= writer.names.fresh(isKeyword ? (name === "continue" ? "next" : "done") : name, "label");
  return label.name;
}

const returns = ({ sink }: Label) => sink.kind === "return" || (sink.kind === "discard" && sink.endsLambda === true);

export function* writeGoto({ target, value }: NodeOfKind<"goto">, writer: Writer): Writing<void> {
  const label = labelOf(target, writer);
  const { sink } = label;
  if (value) yield writer.into(value, sink.kind === "discard" ? discard : sink);
  if (sink.kind === "return" || writer.hasJumped) return;
  if (label === writer.frame.breaksTo) writer.emit("jump", "break");
  else if (label === writer.frame.continuesTo) writer.emit("jump", "continue");
  else writer.emit("jump", returns(label) ? "return" : `goto ${nameOf(label, target, writer)}`);
}

export function* writeLabel({ target, defaultValue }: NodeOfKind<"label">, writer: Writer, sink: Sink): Writing<void> {
  beginLabel(target, writer, sink.kind === "discard" && target.type.isVoid ? undefined : sink);
  const label = labelOf(target, writer);
  const isDead = writer.hasJumped && defaultValue?.kind === "default";
  if (defaultValue && !isDead) yield writer.into(defaultValue, label.sink);
  // A later jump may come back to it.
  if (!returns(label) && writer.survey.mayJumpBack && writer.survey.jumpsTo(target) > 0) nameOf(label, target, writer);
  placeLabel(label, writer, sink);
}

/** Gives the name to a label that a `goto` uses, and sends its value on. */
export function placeLabel(label: Label, writer: Writer, sink: Sink = discard): void {
  label.isPlaced = true;
  if (label.name) writer.emit("label", label.name);
  if (label.sink !== sink && label.sink.kind === "assign")
    writer.deliver(primary(label.sink.name, { isVariable: true }), label.sink.type, sink);
}
