/** Lets Ctrl-C print what a study has so far. Until there is something, it ends the process at once. */
export class Interruption<Results> {
  private soFar?: () => Results;
  private printing?: Promise<void>;

  constructor(private readonly print: (results: Results) => Promise<void>) {}

  offer(soFar: () => Results): void {
    if (!this.soFar) process.on('SIGINT', this.interrupt);
    this.soFar = soFar;
  }

  /** After an interrupt this never resolves, so that nothing else is printed before the signal ends the process. */
  async close(): Promise<void> {
    await this.printing;
    process.off('SIGINT', this.interrupt);
  }

  private readonly interrupt = (): void => {
    this.printing ??= this.printAndDie();
  };

  private async printAndDie(): Promise<void> {
    if (this.soFar) await this.print(this.soFar());
    process.off('SIGINT', this.interrupt);
    process.kill(process.pid, 'SIGINT');
    await new Promise(() => setInterval(() => {}, 1000));
  }
}
