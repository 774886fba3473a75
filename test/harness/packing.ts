import { copyFileSync, cpSync, mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { execute, npm, root, scratch } from "./dotnet.ts";

/** The checkout's files as they are now, without what is built or installed. */
export function sourceCopy() {
  const copy = scratch();
  const files = execute("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], { cwd: root }).split(
    "\0",
  );
  const deleted = execute("git", ["ls-files", "-z", "--deleted"], { cwd: root }).split("\0");
  for (const file of files.filter((each) => !deleted.includes(each))) {
    mkdirSync(dirname(join(copy, file)), { recursive: true });
    copyFileSync(join(root, file), join(copy, file));
  }
  return copy;
}

export function tarball() {
  const packed = sourceCopy();
  cpSync(join(root, "dist"), join(packed, "dist"), { recursive: true });
  // The tests' set-up has built the package already.
  npm(["pkg", "delete", "scripts.prepare"], packed);
  return join(packed, npm(["pack", "--silent"], packed).trim());
}
