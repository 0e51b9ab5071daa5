import path from 'node:path';

/** Names files without their folders, so that a trace can be shared. Two files of one name are still told apart. */
export class FileNames {
  private readonly byIdentity = new Map<string, string>();
  private readonly uses = new Map<string, number>();

  /** `identity` is whatever is the same for two names of one file, such as its device and inode. */
  nameOf(file: string, identity = file): string {
    let name = this.byIdentity.get(identity);
    if (name !== undefined) return name;
    const base = path.basename(file);
    const use = (this.uses.get(base) ?? 0) + 1;
    name = use === 1 ? base : `${base} (${use})`;
    this.uses.set(base, use);
    this.byIdentity.set(identity, name);
    return name;
  }

  known(identity: string): string | undefined {
    return this.byIdentity.get(identity);
  }

  /** The identity now belongs to a new or emptied file. Returns the name of the old one, if it had one. */
  forget(identity: string): string | undefined {
    const name = this.byIdentity.get(identity);
    this.byIdentity.delete(identity);
    return name;
  }
}
