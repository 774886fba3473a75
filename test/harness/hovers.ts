// What an editor shows for the names of a package, asked of the type checker that editors use.
import { dirname } from "node:path";
import { API, ScriptTarget, SymbolFlags } from "typescript/sync";

/** All that a declaration file's exports lead to, by name, with whether hovering over it shows a doc comment. */
export function hoversOf(entry) {
  const api = new API({ cwd: dirname(entry) });
  try {
    const program = api.createProgram([entry], { strict: true, target: ScriptTarget.ESNext });
    const { checker } = program.getProject();
    const isOwn = (declaration) => declaration?.path.toLowerCase().startsWith(slashed(dirname(entry)).toLowerCase());
    const survey = new Survey(checker, isOwn);
    for (const each of checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry))))
      survey.named(each.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(each) : each);
    return survey.hovers;
  } finally {
    api.close();
  }
}

const slashed = (path) => path.replaceAll("\\", "/");
const isPrivate = (symbol) => /^(#|__#|prototype$)/.test(symbol.name) || modifiersOf(symbol).includes("private");
const modifiersOf = ({ declarations: [first] }) => first?.resolve().modifiers?.map((each) => each.getText()) ?? [];

class Survey {
  hovers = [];
  #seen = new Set();

  constructor(checker, isOwn) {
    this.checker = checker;
    this.isOwn = isOwn;
  }

  /** An export, or a class or interface that one leads to. */
  named(symbol) {
    if (!this.#isNew(symbol)) return;
    const { checker } = this;
    this.#note(symbol.name, symbol);
    if (symbol.flags & SymbolFlags.Type) this.#type(checker.getDeclaredTypeOfSymbol(symbol), symbol.name);
    if (symbol.flags & SymbolFlags.Value) this.#type(checker.getTypeOfSymbol(symbol), symbol.name);
  }

  #type(type, path) {
    if (!this.#isNew(type)) return;
    const parts = type.isUnionType() || type.isIntersectionType() ? type.getTypes() : [];
    const given = type.isTypeReference() ? this.checker.getTypeArguments(type) : [];
    const bound = type.isTypeParameter() ? this.checker.getBaseConstraintOfType(type) : undefined;
    for (const each of [...parts, ...given, ...(bound ? [bound] : [])]) this.#type(each, path);
    if (!type.isObjectType()) return;

    const symbol = type.getSymbol();
    const isOwn = symbol?.declarations.some(this.isOwn);
    if (isOwn && symbol.flags & (SymbolFlags.Class | SymbolFlags.Interface)) {
      this.named(symbol);
      // An instance of a generic type has the comments of its definition.
      if (type.isTypeReference() && type.getTarget() !== type) return;
      for (const base of type.isClassOrInterface() ? type.getBaseTypes() : []) this.#type(base, path);
      this.#inside(type, symbol.name);
    } else if (isOwn || type.isMappedType()) this.#inside(type, path);
  }

  #inside(type, path) {
    for (const signatures of [type.getCallSignatures(), type.getConstructSignatures()]) {
      for (const [index, signature] of signatures.entries()) {
        if (!this.isOwn(signature.declaration)) continue;
        const isExplained = signature.declaration.resolve().jsDoc?.length > 0;
        if (signatures.length > 1) this.hovers.push({ name: `${path}, overload ${index + 1}`, isExplained });
        for (const each of signature.getParameters()) this.#type(this.checker.getTypeOfSymbol(each), path);
        this.#type(signature.getReturnType(), path);
      }
    }
    for (const member of type.getProperties()) {
      // One that a mapped type makes up has no declaration, and so can have no comment.
      const isInheritedFromLibrary = member.declarations.length > 0 && !member.declarations.some(this.isOwn);
      if (isInheritedFromLibrary || isPrivate(member) || !this.#isNew(member)) continue;
      this.#note(`${path}.${member.name}`, member);
      this.#type(this.checker.getTypeOfSymbol(member), `${path}.${member.name}`);
    }
  }

  #note(name, symbol) {
    this.hovers.push({ name, isExplained: symbol.getDocumentationComment(this.checker) !== "" });
  }

  #isNew(thing) {
    return this.#seen.size < this.#seen.add(thing).size;
  }
}
