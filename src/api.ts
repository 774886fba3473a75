// The public names that need nothing from Node. What is exported here must be kept.

export { Instruction, Label, LocalVariable, type SourceDocument, type SourceSpan } from "./cil/instruction.ts";
export { type ExceptionHandler, MethodBody } from "./cil/method-body.ts";
export { CompiledAssembly, CompiledMethod, type CompileOptions, compile, type Lambdas } from "./compiler/compile.ts";
export { compileToMethod } from "./compiler/compile-to-method.ts";
export { AssemblyBuilder, type AssemblyOptions } from "./emit/assembly-builder.ts";
export { BuiltAssembly } from "./emit/built-assembly.ts";
export { CustomAttributeBuilder } from "./emit/custom-attribute-builder.ts";
export { DynamicMethod, type DynamicMethodOptions } from "./emit/dynamic-method.ts";
export type { GenericParameterOptions, GenericTypeParameterBuilder } from "./emit/generic-parameter-builder.ts";
export type { ILGenerator } from "./emit/il-generator.ts";
export type { DllImportOptions } from "./emit/interop/dll-import.ts";
export type { MarshalOptions } from "./emit/interop/marshalling.ts";
export type { EventBuilder, FieldBuilder, PropertyBuilder } from "./emit/member-builders.ts";
export type { ConstructorBuilder, MethodBuilder } from "./emit/method-builder.ts";
export type {
  AccessOptions,
  FieldOptions,
  MethodOptions,
  ParameterDefinition,
  ParameterOptions,
  TypeOptions,
} from "./emit/options.ts";
export type { ParameterBuilder } from "./emit/parameter-builder.ts";
export type { TypeBuilder } from "./emit/type-builder.ts";
export { type BinderArgument, type BinderOptions, CSharpBinder } from "./expressions/csharp-binder.ts";
export { type Draft, edit } from "./expressions/edit.ts";
export { structurallyEqual } from "./expressions/equality.ts";
export { Expression, type ExpressionType } from "./expressions/expression.ts";
export { type FromJsonOptions, fromJson, toJson } from "./expressions/json/tree-json.ts";
export type { ChildMapper } from "./expressions/node.ts";
export { BaseCallExpression } from "./expressions/nodes/base-call.ts";
export { BinaryExpression } from "./expressions/nodes/binary.ts";
export { BlockExpression, ConditionalExpression } from "./expressions/nodes/block.ts";
export { MethodCallExpression } from "./expressions/nodes/call.ts";
export { ConstantExpression, DefaultExpression, Slot } from "./expressions/nodes/constant.ts";
export {
  AwaitExpression,
  CoroutineExpression,
  type CoroutineKind,
  type IteratorOptions,
  YieldExpression,
} from "./expressions/nodes/coroutines.ts";
export { DebugInfoExpression, SymbolDocumentInfo } from "./expressions/nodes/debug-info.ts";
export { DereferenceExpression } from "./expressions/nodes/dereference.ts";
export { DynamicExpression } from "./expressions/nodes/dynamic.ts";
export { ExtensionExpression } from "./expressions/nodes/extension.ts";
export {
  ElementInit,
  ListInitExpression,
  MemberAssignment,
  type MemberBinding,
  MemberInitExpression,
  MemberListBinding,
  MemberMemberBinding,
} from "./expressions/nodes/initializers.ts";
export { GotoExpression, LabelExpression, LabelTarget, LoopExpression } from "./expressions/nodes/jumps.ts";
export { InvocationExpression, LambdaExpression } from "./expressions/nodes/lambda.ts";
export { IndexExpression, MemberExpression } from "./expressions/nodes/member.ts";
export { NewArrayExpression, NewExpression } from "./expressions/nodes/new.ts";
export { ParameterExpression, RuntimeVariablesExpression } from "./expressions/nodes/parameter.ts";
export { ReferenceAssignExpression, ReferenceExpression } from "./expressions/nodes/references.ts";
export {
  ForEachExpression,
  ForExpression,
  type LoopLabels,
  UsingExpression,
  WhileExpression,
} from "./expressions/nodes/statements.ts";
export { SwitchCase, SwitchExpression } from "./expressions/nodes/switch.ts";
export { CatchBlock, ThrowExpression, TryExpression } from "./expressions/nodes/try.ts";
export { TypeBinaryExpression, UnaryExpression } from "./expressions/nodes/unary.ts";
export { substitute } from "./expressions/substitute.ts";
export { childrenOf, rewrite } from "./expressions/traversal.ts";
export { ExpressionVisitor } from "./expressions/visitor.ts";
export { toCSharp } from "./listing/csharp/to-csharp.ts";
export { type OpCode, OpCodes } from "./spec/opcodes.ts";
export {
  CompileError,
  EmitError,
  ExpressionError,
  FormatError,
  IlexError,
  LookupError,
  ValueError,
} from "./support/errors.ts";
export { freeNames, type LambdaTextOptions, parseLambda, parseLambdaFile, type TextOptions } from "./syntax/parse.ts";
export { type Diagnostic, SourceError } from "./syntax/source.ts";
export type { DefinedType } from "./types/defined-type.ts";
export type { LookupOptions, MethodLookupOptions } from "./types/lookup.ts";
export {
  ConstructorInfo,
  EventInfo,
  FieldInfo,
  MethodInfo,
  type ParameterInfo,
  PropertyInfo,
} from "./types/members.ts";
export { Type } from "./types/type.ts";
export { TypeUniverse, type TypeUniverseOptions } from "./types/universe.ts";
export { type TypedValue, typed, type Value } from "./types/values/value.ts";
export { Types } from "./types/well-known.ts";
export {
  type AssemblySource,
  disassemble,
  type InspectOptions,
  type Verification,
  type VerifyOptions,
  verify,
} from "./verify/inspect.ts";
export { VerificationError } from "./verify/verification-error.ts";
