namespace Centile.Cli;

internal enum ExitCode
{
    Done = 0,
    Fault = 1,
    BadInput = 2,
    Cancelled = 130,
}
