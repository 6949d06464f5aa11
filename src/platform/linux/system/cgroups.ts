// Finding the directories of the caller's cgroups, as cgroups(7) and cgroup_namespaces(7) have it.

import { ownPid } from "../../../runtime/host.ts";
import type { Linux } from "../context.ts";
import { type Mount, parseMountTable } from "./mount_table.ts";

/** A line of /proc/PID/cgroup. */
export interface Membership {
  /** Empty for v2. */
  controllers: string[];
  path: string;
}

export interface Cgroup {
  version: 1 | 2;
  /** The caller's own, then each ancestor that the mount shows. */
  directories: string[];
}

export function parseMemberships(text: string): Membership[] {
  return text.split("\n").flatMap((line) => {
    const match = /^\d+:([^:]*):(\/.*)$/s.exec(line);
    return match ? { controllers: match[1].split(",").filter(Boolean), path: match[2] } : [];
  });
}

/** The way from a mount point to a cgroup: `unnamed` levels that must be searched, then `names`. */
interface Descent {
  unnamed: number;
  names: string[];
}

/**
 * Both paths start from the root of the caller's cgroup namespace. A mount made outside it has a
 * root like "/../..", which tells how far down the namespace lies but not under which names.
 */
function descent(mountRoot: string, cgroupPath: string): Descent | null {
  const root = mountRoot.split("/").filter(Boolean);
  const path = cgroupPath.split("/").filter(Boolean);
  let shared = 0;
  while (shared < root.length && root[shared] === path[shared]) shared++;
  const above = root.slice(shared);
  const names = path.slice(shared);
  if (names.includes("..") || above.some((name) => name !== "..")) return null;
  return { unnamed: above.length, names };
}

/** The names from `directory` down to the caller's cgroup, if it is there. */
function follow(linux: Linux, directory: string, { unnamed, names }: Descent): string[] | null {
  if (unnamed === 0) {
    const read = (file: string): string | null =>
      linux.files.optionalText([directory, ...names, file].join("/"));
    // A threaded cgroup refuses to list processes, and lists threads instead (cgroups(7)).
    const members = read("cgroup.procs") ?? read("cgroup.threads");
    return members?.split("\n").includes(String(ownPid())) ? names : null;
  }
  for (const name of linux.files.optionalList(directory) ?? []) {
    const rest = follow(linux, `${directory}/${name}`, { unnamed: unnamed - 1, names });
    if (rest) return [name, ...rest];
  }
  return null;
}

function directoriesIn(linux: Linux, { root, mountpoint }: Mount, path: string): string[] {
  const way = descent(root, path);
  if (way === null) return [];
  const names = way.unnamed === 0 ? way.names : follow(linux, mountpoint, way);
  if (names === null) return [];
  const directories = [mountpoint];
  for (const name of names) directories.unshift(`${directories[0]}/${name}`);
  // The mount table also lists mounts that others now cover, so the directory may not be there.
  return linux.files.optionalList(directories[0]) ? directories : [];
}

/** Reads where the caller is now, and returns the function that finds its cgroup for a controller. */
export function ownCgroups(linux: Linux): (controller: string) => Cgroup {
  const read = (name: string): string =>
    linux.files.optionalText(`${linux.procRoot}/self/${name}`) ?? "";
  const memberships = parseMemberships(read("cgroup"));
  const table = parseMountTable(read("mountinfo")).filter(({ type }) => type.startsWith("cgroup"));
  const topmost = [...new Map(table.map((mount) => [mount.mountpoint, mount])).values()];

  return (controller) => {
    // A controller belongs to v2 unless a v1 hierarchy has taken it.
    const v1 = memberships.find(({ controllers }) => controllers.includes(controller));
    const membership = v1 ?? memberships.find(({ controllers }) => controllers.length === 0);
    const serves = ({ type, options }: Mount): boolean =>
      v1 ? type === "cgroup" && options.includes(controller) : type === "cgroup2";
    const views = membership
      ? topmost.filter(serves).map((mount) => directoriesIn(linux, mount, membership.path))
      : [];
    const [directories = []] = views.sort((a, b) => b.length - a.length);
    return { version: v1 ? 1 : 2, directories };
  };
}
