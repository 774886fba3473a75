import type { CompiledAssembly } from "../../compiler/compile.ts";
import { AssemblyBuilder } from "../../emit/assembly-builder.ts";
import { BuiltAssembly } from "../../emit/built-assembly.ts";
import type { Json } from "../../expressions/json/json.ts";
import { valueToJson } from "../../expressions/json/value-json.ts";
import { getOrAdd } from "../../support/collections.ts";
import { present } from "../../support/errors.ts";
import type { AssemblyFile } from "../../support/platform.ts";
import type { AssemblyIdentity } from "../../types/defined-type.ts";
import { sharedFramework } from "../../types/framework.ts";
import { LoadedAssembly } from "../../types/loaded-assembly.ts";
import { MemberInfo, MethodBase } from "../../types/members.ts";
import { References } from "../../types/references.ts";
import { Type } from "../../types/type.ts";
import { ReturnedValue, UntypedValue } from "../../types/values/arguments.ts";
import { isPlainObject, TypedValue, type Value } from "../../types/values/value.ts";
import type { Frame } from "./host-frames.ts";
import type { HostImage } from "./host-image.ts";
import { assembliesBeforeSharing, sharableCodeOf } from "./host-linking.ts";
import type { HostProcess } from "./host-process.ts";

/** An assembly that the host can be given, and be given again after a restart. */
export interface Loadable {
  readonly name: string;
  readonly content: BuiltAssembly | AssemblyFile;
  readonly collectible: boolean;
  /** What a file's deps.json names. */
  readonly dependencies?: readonly LoadedAssembly[];
  /** What each of a reference's own references meant when it was first needed. */
  readonly boundTo?: readonly (Loadable | undefined)[];
}

/** A value that must be made in the host before a request can mention it. */
interface NeedsSession {
  prepare(session: HostSession): Promise<void>;
}

const base64 = (bytes: Uint8Array) => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("base64");

/** What one host process has loaded. host/Ilex.Host/Session.cs is the other side. */
export class HostSession {
  readonly #handles = new WeakMap<Loadable, number>();
  readonly #linked = new WeakMap<CompiledAssembly, number | null>();
  readonly #named = new Map<string, Loadable>();
  readonly #visited = new WeakSet<object>();
  /** Handles that nothing here stands for any more. The next request tells the host. */
  readonly #forgotten: number[] = [];
  readonly #collected = new FinalizationRegistry<number>((handle) => this.#forgotten.push(handle));
  #loadCount = 0;

  constructor(
    readonly process: HostProcess,
    /** What stands for each builder and each loaded reference. It outlives the process. */
    readonly loadables: WeakMap<object, Loadable>,
  ) {}

  async send<Result = unknown>(op: string, details: object): Promise<Result> {
    return (await this.exchange<Result>(op, details)).message;
  }

  /** As `send`, with the bytes that are attached to the reply. Some replies come in parts first. */
  exchange<Result, Part = never>(
    op: string,
    details: object,
    onPart?: (part: Frame<Part>) => void,
  ): Promise<Frame<Result>> {
    const request = { op, ...details, forget: this.#forgotten.splice(0) };
    return this.process.request(request, (part) => onPart?.(part as Frame<Part>)) as Promise<Frame<Result>>;
  }

  /** Lets the host drop a handle once its holder has been collected. */
  forgetWith(holder: object, handle: number): void {
    this.#collected.register(holder, handle);
  }

  /** Loads an assembly, after those that it refers to, unless it is loaded already. Returns its handle. */
  async load(assembly: Loadable): Promise<number> {
    const { content, collectible } = assembly;
    let handle = this.#handles.get(assembly);
    if (handle === undefined) {
      const isBuilt = content instanceof BuiltAssembly;
      if (isBuilt && !this.#visited.has(content)) {
        this.#visited.add(content);
        for (const reference of content.build.references) await this.#provideAssembly(reference);
      }
      for (const each of inLoadingOrder(assembly.dependencies ?? [])) await this.name(this.#loadableOf(each));
      const source =
        !isBuilt && content.location
          ? { path: content.location, folders: content.folders }
          : { bytes: base64(content.bytes) };
      const symbols = isBuilt && content.pdb ? base64(content.pdb) : undefined;
      handle = this.#handles.get(assembly) ?? (await this.send<number>("load", { ...source, symbols, collectible }));
      this.#handles.set(assembly, handle);
      this.#loadCount++;
    }
    return handle;
  }

  /** Copies a compiled assembly's code into a shared module, if it should be. Returns the handle of its methods. */
  async link(assembly: CompiledAssembly): Promise<number | null> {
    let handle = this.#linked.get(assembly);
    if (handle === undefined) {
      const code = this.#loadCount >= assembliesBeforeSharing && sharableCodeOf(assembly);
      if (code) for (const reference of assembly.build.references) await this.#provideAssembly(reference);
      handle = code ? await this.send<number | null>("link", { code }) : null;
      this.#linked.set(assembly, handle);
      if (handle !== null) this.forgetWith(assembly, handle);
    }
    return handle;
  }

  /** Makes the assembly the one that its name means. */
  async name(assembly: Loadable): Promise<void> {
    if (this.#named.get(assembly.name) === assembly) return;
    await this.send("name", { assembly: await this.load(assembly) });
    this.#named.set(assembly.name, assembly);
  }

  async unload(assembly: Loadable): Promise<void> {
    const handle = this.#handles.get(assembly);
    if (handle !== undefined) await this.send("unload", { assembly: handle });
    this.#handles.delete(assembly);
    if (this.#named.get(assembly.name) === assembly) this.#named.delete(assembly.name);
  }

  /** The JSON of a value, with the images of what came from .NET, once the host has all that they mention. */
  async encode(value: Value): Promise<Json> {
    const images = await this.imagesFor([value]);
    return { value: valueToJson(value), images };
  }

  /** Gives the host all that some values mention, and returns the images that must go with them. */
  async imagesFor(values: readonly Value[]): Promise<Json[]> {
    const needs = needsOf(values, new Set());
    const roots = new Map<HostImage, number[]>();
    for (const need of needs) {
      if (need instanceof ReturnedValue)
        getOrAdd(roots, need.origin.image as HostImage, () => []).push(present(need.origin.record));
    }
    await this.#meet(needs);
    for (const image of roots.keys()) await this.#provideTypes(image);
    return [...roots].map(([image, records]) => image.partFor(records));
  }

  /** Gives the host the assemblies and delegates that a value, a type or a member needs. */
  provide(thing: unknown): Promise<void> {
    return this.#meet(needsOf(thing, new Set()));
  }

  async #meet(needs: Iterable<Need>): Promise<void> {
    for (const need of needs) {
      if (need instanceof ReturnedValue) continue;
      if ("prepare" in need) await need.prepare(this);
      else await this.#provideAssembly(need);
    }
  }

  /** A value from another process may be of a type that nothing else in the request mentions. */
  async #provideTypes(image: HostImage): Promise<void> {
    if (image.session === this) return;
    for (const [name, assembly] of image.session.#named) {
      if (!this.#named.has(name) && !assembly.collectible && image.mentions(name)) await this.name(assembly);
    }
  }

  async #provideAssembly(identity: AssemblyIdentity): Promise<void> {
    if (identity instanceof AssemblyBuilder) {
      await this.name(
        getOrAdd(this.loadables, identity, () => ({
          name: identity.name,
          content: identity.build(),
          collectible: false,
        })),
      );
    } else if (identity instanceof LoadedAssembly && identity.resolver instanceof References) {
      // It stands in for a part of the host's own framework, on an older target.
      if (identity.framework !== sharedFramework()) return;
      // It may depend on the others of its universe, whose references only the runtime will follow.
      for (const each of [...inLoadingOrder(identity.resolver.listed), identity]) {
        const loadable = this.#loadableOf(each);
        if (this.#named.get(each.name) !== loadable) await this.name(loadable);
      }
    }
  }

  /** Two universes that read the same build of an assembly, and of its dependencies, mean the same types. */
  #loadableOf(assembly: LoadedAssembly): Loadable {
    return getOrAdd(this.loadables, assembly, () => {
      const current = this.#named.get(assembly.name);
      const boundTo = assembly.references.map(({ name }) => this.#named.get(name));
      const isSame =
        current &&
        Buffer.compare(current.content.bytes, assembly.file.bytes) === 0 &&
        !current.boundTo?.some((each, index) => each && boundTo[index] && each !== boundTo[index]);
      return isSame ? current : { name: assembly.name, content: assembly.file, collectible: false, boundTo };
    });
  }
}

const loadingOrders = new WeakMap<readonly LoadedAssembly[], ReadonlySet<LoadedAssembly>>();

/** Each after those that it refers to, since a name means what it meant when the assembly that uses it was loaded. */
function inLoadingOrder(assemblies: readonly LoadedAssembly[]): ReadonlySet<LoadedAssembly> {
  return getOrAdd(loadingOrders, assemblies, () => {
    const [waiting, ordered] = [new Map(assemblies.map((each) => [each.name, each])), new Set<LoadedAssembly>()];
    const visit = ({ name }: AssemblyIdentity) => {
      const assembly = waiting.get(name);
      if (!assembly) return;
      waiting.delete(name);
      assembly.references.forEach(visit);
      ordered.add(assembly);
    };
    assemblies.forEach(visit);
    return ordered;
  });
}

type Need = AssemblyIdentity | NeedsSession | ReturnedValue;

function needsOf(thing: unknown, needs: Set<Need>): Set<Need> {
  if (thing === null || (typeof thing !== "object" && typeof thing !== "function")) return needs;
  if ("prepare" in thing && !isPlainObject(thing)) needs.add(thing as NeedsSession);
  if (thing instanceof ReturnedValue) needs.add(thing);
  if (thing instanceof Type && !thing.isShared && thing.definition?.assembly) needs.add(thing.definition.assembly);
  for (const part of partsOf(thing)) needsOf(part, needs);
  return needs;
}

function partsOf(thing: object): readonly unknown[] {
  if (thing instanceof Type) return thing.parts;
  if (thing instanceof MemberInfo)
    return [thing.declaringType, thing instanceof MethodBase ? thing.genericArguments : null];
  if (thing instanceof ReturnedValue) return [thing.parts];
  if (thing instanceof UntypedValue) return [thing.inferred];
  if (thing instanceof TypedValue) return [thing.type, thing.value];
  return Array.isArray(thing) || isPlainObject(thing) ? Object.values(thing) : [];
}
