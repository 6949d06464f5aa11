import {
  checkChoice,
  checkFlag,
  checkInteger,
  checkIterable,
  checkOptions,
  wrongType,
} from "../arguments.ts";
import { NoSuchProcess, TimeoutExpired } from "../errors.ts";
import { ownPid } from "../runtime/host.ts";
import { showAs } from "../runtime/inspect.ts";
import type { ExitCode, Identity, Subject } from "../platform/interface/process.ts";
import { hostCall, processBackend } from "../platform/select.ts";
import { type Limits, planChange, resourceId, toLimits } from "./exact_limits.ts";
import { type Connection, CONNECTION_KINDS, type ConnectionKind } from "../types/network.ts";
import type {
  ContextSwitches,
  Ids,
  IoCounters,
  IoPriority,
  MemoryDetails,
  MemoryInfo,
  MemoryMap,
  OpenFile,
  PageFaults,
  ProcessCpuTimes,
  ProcessField,
  ProcessStatus,
  SignalMasks,
  ThreadInfo,
} from "../types/process.ts";
import type { Resource } from "../types/resource.ts";
import { ancestorsOf, ChildFinder, descendantsOf, parentOf } from "./tree/family.ts";
import {
  couldBePid,
  exists,
  identify,
  isGone,
  MAX_PID,
  openSubject,
  processCall,
  sameProcess,
  withSubject,
} from "./identity.ts";
import { percentOf } from "../percent.ts";
import { toIoCounters, toMemoryDetails } from "./figures.ts";
import { checkIoPriority, type IoPriorityChange } from "./io_priority.ts";
import { checkFields, type ProcessRow, rowReader } from "./rows.ts";
import { type Signal, signalNumber } from "./signals.ts";
import { type Child, identityOfChild } from "./child.ts";
import { parseEnvironment } from "./environment.ts";
import { checkKillOptions, type KillOptions, killTree } from "./tree/kill_tree.ts";
import { signalTree } from "./tree/signal_tree.ts";
import { checkWaitOptions, waitForExits, type WaitOptions } from "./wait/waiting.ts";

/** How a wait for several processes ended. */
export interface WaitResult {
  /** Those that exited. */
  gone: Process[];
  /** Those that did not. */
  alive: Process[];
}

/** A process that has been identified already, so the constructor need not ask the kernel again. */
class Identified implements Child {
  readonly pid: number;
  readonly identity: Identity;

  constructor(identity: Identity) {
    this.pid = identity.pid;
    this.identity = identity;
  }
}

/** The class assigns this once, so that this module's functions can read the private field. */
let peekIdentity: (process: Process) => Identity;

function identityOfTarget(target: Child | number): Identity {
  if (target instanceof Identified) return target.identity;
  if (target instanceof Process) return peekIdentity(target);
  if (typeof target === "object" && target !== null && !Array.isArray(target)) {
    return identityOfChild(target);
  }
  if (typeof target !== "number") throw wrongType("pid", "a number or a child", target);
  if (!couldBePid(target)) throw new NoSuchProcess(target);
  return identify(target);
}

export function processFrom(identity: Identity): Process {
  return new Process(new Identified(identity));
}

export function identityOfProcess(name: string, process: Process): Identity {
  if (!(process instanceof Process)) throw wrongType(name, "a Process", process);
  return peekIdentity(process);
}

/**
 * One process, for its whole life: identified by its PID and the kernel's start stamp. Once the PID
 * belongs to another process, every method throws {@linkcode NoSuchProcess}, except that
 * `isRunning()`, `wait()` and `killTree()` report the exit. It holds no descriptor and needs no
 * closing.
 *
 * Any method may also throw {@linkcode AccessDenied}, {@linkcode ZombieProcess} or
 * {@linkcode Unsupported}.
 *
 * ```ts
 * import { Process } from "@hostpulse/hostpulse";
 *
 * const self = new Process();
 * console.log(self.name(), self.cmdline(), self.memoryInfo().rss);
 * console.log(self.parents().map((parent) => parent.name()).join(" < "));
 * ```
 */
export class Process {
  /** Its process ID. */
  readonly pid: number;
  readonly #identity: Identity;
  /** Set inside `oneshot`. */
  #kept: Subject | undefined;

  static {
    peekIdentity = (process) => process.#identity;
    showAs(this.prototype, (process) => process.#summary());
  }

  /** The caller. */
  constructor();
  /**
   * The process that has `pid` now. For a child of your own, pass the child itself.
   *
   * @throws {NoSuchProcess} If `pidExists(pid)` is false.
   */
  constructor(pid: number);
  /**
   * A child that the caller started. One that has been reaped gives a Process that is gone, never
   * its PID's next owner, and `wait()` always gives its exit code. Given a Process, it keeps that
   * one's identity.
   *
   * @throws {TypeError} If the child failed to start.
   */
  constructor(child: Child | number);
  /**
   * The process that has `pid` now, or the caller if that is undefined.
   *
   * @deprecated A child that failed to start has no `pid`, so `new Process(child.pid)` is then the
   * caller. Write `new Process(child)`.
   */
  constructor(pid?: number);
  constructor(target: Child | number = ownPid()) {
    this.#identity = identityOfTarget(target);
    this.pid = this.#identity.pid;
    Object.defineProperty(this, "pid", { writable: false });
  }

  #read<T>(use: (subject: Subject) => T): T {
    return this.#kept ? use(this.#kept) : withSubject(this.#identity, use);
  }

  /** Never from a `oneshot`'s records: the PID may have changed hands since they were read. */
  #act<T>(use: (subject: Subject) => T): T {
    return withSubject(this.#identity, use);
  }

  /** What `console.log` shows. It never throws, and leaves out what cannot be read. */
  #summary(): object {
    try {
      return { pid: this.pid, name: this.name() };
    } catch (error) {
      return isGone(error) ? { pid: this.pid, gone: true } : { pid: this.pid };
    }
  }

  /** Whether both stand for one process, and not merely for one PID. */
  equals(other: Process): boolean {
    return sameProcess(this.#identity, identityOfProcess("other", other));
  }

  /** The parent's PID. */
  ppid(): number {
    return this.#read(processCall("ppid"));
  }

  /** The parent, or null if there is none that the caller can see. */
  parent(): Process | null {
    const parent = parentOf(this.#identity, this.ppid());
    return parent && processFrom(parent);
  }

  /** The parent, its parent and so on. */
  parents(): Process[] {
    return ancestorsOf(this.#identity, this.ppid()).map(processFrom);
  }

  /** The children, ascending by PID; with `recursive` all descendants, parents first. */
  children(options?: { recursive?: boolean }): Process[] {
    const found = checkFlag("recursive", checkOptions(options).recursive, false)
      ? descendantsOf(this.#identity)
      : this.#read((subject) => new ChildFinder().of(subject));
    return found.map(processFrom);
  }

  /** The process group. */
  pgid(): number {
    return this.#read(processCall("pgid"));
  }

  /** The session. */
  sid(): number {
    return this.#read(processCall("sid"));
  }

  /** When it started, by the wall clock as that is set now. */
  createTime(): Date {
    return this.#read(processCall("createTime"));
  }

  /** What it is doing. */
  status(): ProcessStatus {
    return this.#read(processCall("status"));
  }

  /** Its name; the whole name where the kernel cut it short and the program's file completes it. */
  name(): string {
    return this.#read(processCall("name"));
  }

  /**
   * The program's path, also after it was deleted; "" where there is none. Where the system does
   * not tell (OpenBSD) it is guessed from the first argument, unless `fallbackCmdline` is false.
   */
  exe(options?: { fallbackCmdline?: boolean }): string {
    const fallback = checkFlag("fallbackCmdline", checkOptions(options).fallbackCmdline, true);
    return this.#read((subject) => processCall("exe")(subject, fallback));
  }

  /** The arguments exactly, empty ones included. A process that set its title gives that alone. */
  cmdline(): string[] {
    return this.#read(processCall("cmdline"));
  }

  /** The working directory. */
  cwd(): string {
    return this.#read(processCall("cwd"));
  }

  /** The root directory, which differs from "/" after chroot. */
  root(): string {
    return this.#read(processCall("root"));
  }

  /**
   * The environment, on Unix as it was at the start. The object has no prototype. Of two entries
   * with one name the first counts, as for getenv(3). On Windows a name is found in any case.
   */
  environ(): Record<string, string> {
    const { caselessEnvironment = false } = processBackend();
    return parseEnvironment(this.#read(processCall("environ")), caselessEnvironment);
  }

  /** The real, effective and saved user ID. */
  uids(): Ids {
    return this.#read(processCall("uids"));
  }

  /** The real, effective and saved group ID. */
  gids(): Ids {
    return this.#read(processCall("gids"));
  }

  /** The supplementary groups. */
  getgroups(): number[] {
    return this.#read(processCall("getgroups"));
  }

  /** The real user's name, or the UID as text where the user database has no entry. */
  username(): string {
    return this.#read(processCall("username"));
  }

  /** The file mode mask; null where this kernel is too old to tell. */
  umask(): number | null {
    return this.#read(processCall("umask"));
  }

  /** Its signal sets. Those that the C library keeps for threads show only with `includeInternal`. */
  sigmasks(options?: { includeInternal?: boolean }): SignalMasks {
    const all = checkFlag("includeInternal", checkOptions(options).includeInternal, false);
    return this.#read((subject) => processCall("sigmasks")(subject, all));
  }

  /** Seconds of CPU used so far. For a rate, see {@linkcode ProcessMonitor}. */
  cpuTimes(): ProcessCpuTimes {
    return this.#read(processCall("cpuTimes"));
  }

  /** Resident and mapped bytes. */
  memoryInfo(): MemoryInfo {
    return this.#read(processCall("memoryInfo"));
  }

  /** Its memory in depth. On Linux this walks its page tables, so it costs more than `memoryInfo`. */
  memoryDetails(): MemoryDetails {
    return toMemoryDetails(this.#read(processCall("memoryDetails")));
  }

  /** Its resident memory, as a percentage of the machine's. */
  memoryPercent(): number {
    const { rss } = this.memoryInfo();
    return percentOf(rss, hostCall("virtualMemory", "Process.memoryPercent")().total);
  }

  /** The ranges of its address space, ascending. */
  memoryMaps(): MemoryMap[] {
    return this.#read(processCall("memoryMaps"));
  }

  /** Its page faults so far. */
  pageFaults(): PageFaults {
    return this.#read(processCall("pageFaults"));
  }

  /** The context switches of all its living threads. */
  contextSwitches(): ContextSwitches {
    return this.#read(processCall("contextSwitches"));
  }

  /** The CPU that it last ran on. */
  cpuNum(): number {
    return this.#read(processCall("cpuNum"));
  }

  /** How many threads it has. */
  numThreads(): number {
    return this.#read(processCall("numThreads"));
  }

  /** The path of its controlling terminal; null if it has none, or none that can be found. */
  terminal(): string | null {
    return this.#read(processCall("terminal"));
  }

  /** Its soft and hard limit on a resource. */
  getrlimit(resource: Resource): Limits {
    return this.rlimit(resource);
  }

  /** Changes a limit as {@linkcode setrlimit} does, if `limits` is given. Returns the old limits. */
  rlimit(resource: Resource, limits?: Partial<Limits>): Limits {
    const id = resourceId(resource);
    const change = limits === undefined ? undefined : planChange(limits);
    const get = processCall("getrlimit");
    if (!change) return toLimits(this.#read((subject) => get(subject, id)));
    return this.#act((subject) => {
      const previous = get(subject, id);
      processCall("setrlimit")(subject, id, change(previous));
      return toLimits(previous);
    });
  }

  /** The nice value. Windows' priority classes map to it as in Node's `os.getPriority()`. */
  getpriority(): number {
    return this.#read(processCall("getpriority"));
  }

  /** Sets the nice value, from -20 (first) to 19 (last). Lowering it takes privilege. */
  setpriority(priority: number): void {
    const [lowest, highest] = processBackend().niceRange ?? [-20, 19];
    checkInteger("priority", priority, lowest, highest);
    this.#act((subject) => processCall("setpriority")(subject, priority));
  }

  /** Its place in the queues for storage. */
  ioPriority(): IoPriority {
    return this.#read(processCall("ioPriority"));
  }

  /** Sets its place in the queues for storage, as ionice(1) does. */
  setIoPriority(priority: IoPriorityChange): void {
    const checked = checkIoPriority(priority);
    this.#act((subject) => processCall("setIoPriority")(subject, checked));
  }

  /** Sends a signal; 0 only checks that one could be sent. */
  sendSignal(signal: Signal): void {
    const number = signalNumber(signal);
    this.#act((subject) => processCall("sendSignal")(subject, number));
  }

  /** Sends SIGSTOP. */
  suspend(): void {
    this.sendSignal("SIGSTOP");
  }

  /** Sends SIGCONT. */
  resume(): void {
    this.sendSignal("SIGCONT");
  }

  /** Sends SIGTERM. */
  terminate(): void {
    this.sendSignal("SIGTERM");
  }

  /** Sends SIGKILL. */
  kill(): void {
    this.sendSignal("SIGKILL");
  }

  /** Whether it still exists. True for a zombie. */
  isRunning(): boolean {
    return exists(this.#identity);
  }

  /**
   * Resolves when the process has exited, reaped or not: with its exit code, minus the signal's
   * number if a signal ended it, or null where the system no longer tells. It never reaps, so the
   * runtime's own child object still gets its status. A code that this object has given once, it
   * gives again. Rejects with {@linkcode TimeoutExpired}, or with the abort reason.
   */
  async wait(options?: WaitOptions): Promise<number | null> {
    const limits = checkWaitOptions(options);
    let exit: ExitCode | undefined;
    await waitForExits([this.#identity], limits, (_, code) => exit = code);
    if (exit === undefined) throw new TimeoutExpired(limits.timeoutMs, this.pid);
    return exit;
  }

  /**
   * Runs a synchronous callback, inside which each kernel record is read at most once. Nests.
   *
   * ```ts
   * import { Process } from "@hostpulse/hostpulse";
   *
   * console.log(new Process().oneshot((self) => [self.name(), self.status(), self.cpuTimes()]));
   * ```
   */
  oneshot<T>(read: (process: this) => T): T {
    if (typeof read !== "function") throw wrongType("read", "a function", read);
    if (this.#kept) return read(this);
    const subject = this.#kept = openSubject(this.#identity);
    try {
      return read(this);
    } finally {
      this.#kept = undefined;
      subject.close();
    }
  }

  /** Its row of {@linkcode processTable}. */
  info<F extends ProcessField>(fields: readonly F[]): ProcessRow<F> {
    return this.#read(rowReader(checkFields(fields)));
  }

  /**
   * Signals the process and every descendant once, also those forked meanwhile, and does nothing
   * else that they, their parents or a terminal could notice. Spares the caller and its console.
   * Returns those that got the signal, which leaves out descendants that may not be signalled.
   */
  signalTree(signal: Signal): Process[] {
    return signalTree(this.#identity, signalNumber(signal)).map(processFrom);
  }

  /**
   * Ends the process and its descendants: `signalTree()`, a wait of `graceMs`, then SIGKILL for
   * what is left, orphans included. `alive` holds those that could not be ended. A root that has
   * exited already is no error: it comes back in `gone`.
   */
  async killTree(options?: KillOptions): Promise<WaitResult> {
    const { gone, alive } = await killTree(this.#identity, checkKillOptions(options, 0));
    const toProcess = (member: Identity): Process =>
      member === this.#identity ? this : processFrom(member);
    return { gone: gone.map(toProcess), alive: alive.map(toProcess) };
  }

  /** Its reads and writes so far. */
  ioCounters(): IoCounters {
    return toIoCounters(this.#read(processCall("ioCounters")));
  }

  /** Its threads, with the CPU that each has used. */
  threads(): ThreadInfo[] {
    return this.#read(processCall("threads"));
  }

  /** How many descriptors it has open; handles on Windows. */
  numFds(): number {
    return this.#read(processCall("numFds"));
  }

  /** The regular files that it has open. */
  openFiles(): OpenFile[] {
    return this.#read(processCall("openFiles"));
  }

  /** Its sockets; by default TCP and UDP. */
  connections(kind: ConnectionKind = "inet"): Connection[] {
    checkChoice("kind", kind, CONNECTION_KINDS);
    return this.#read((subject) => processCall("connections")(subject, kind));
  }

  /** The CPUs that it may run on, ascending. */
  cpuAffinity(): number[] {
    return this.#read(processCall("cpuAffinity"));
  }

  /**
   * Confines it to these CPUs.
   *
   * @throws {RangeError} For an empty or impossible set, which changes nothing.
   */
  setCpuAffinity(cpus: readonly number[]): void {
    const chosen = checkIterable("cpus", cpus).map((cpu) => checkInteger("cpu", cpu, 0, MAX_PID));
    if (chosen.length === 0) throw new RangeError("cpus must name at least one CPU");
    this.#act((subject) => processCall("setCpuAffinity")(subject, chosen));
  }
}
