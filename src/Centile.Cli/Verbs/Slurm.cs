using System.ComponentModel;
using System.Diagnostics;
using System.Security.Cryptography;
using System.Text;
using Centile.IO.Commands;

namespace Centile.Cli.Verbs;

/// <summary>Hands tasks to Slurm as a job array, with a job that merges their results however they end.</summary>
/// <param name="folder">The output folder. The jobs start in it, and are named after it.</param>
/// <param name="options">For every <c>sbatch</c> call.</param>
/// <param name="command">Gives what each job runs, without its task.</param>
internal sealed class Slurm(string folder, IReadOnlyList<string> options, Func<string[]> command) : ICluster
{
    private readonly string jobName =
        $"centile-{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(folder)))[..10]}";

    /// <summary>How many of this folder's jobs wait or run.</summary>
    public int CountActive() =>
        Call("squeue", ["--noheader", "--array", $"--name={jobName}", "--format=%i"])
            .Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Length;

    /// <summary>
    /// Submits <c>command --task ID</c> for each task, then <c>command --merge</c>. Returns the two job IDs.
    /// </summary>
    public (string Tasks, string Merge) Submit(IReadOnlyList<string> tasks, string logFolder)
    {
        string run = string.Join(' ', ThisProgram().Concat(command()).Select(Quoted));
        string arrayScript = $"""
            #!/bin/sh
            set -- {string.Join(' ', tasks.Select(Quoted))}
            shift "$SLURM_ARRAY_TASK_ID"
            exec {run} --task "$1" --threads "$SLURM_CPUS_ON_NODE"

            """;

        // A trial first, so that a wrong partition or account leaves nothing behind.
        string array = $"--array=0-{tasks.Count - 1}";
        Batch(arrayScript, array, "--test-only");
        Directory.CreateDirectory(Path.Join(folder, logFolder));
        string arrayId = Batch(arrayScript, array, $"--output={logFolder}/task-%A_%a.out");
        string mergeScript = $"#!/bin/sh\nexec {run} --merge --threads \"$SLURM_CPUS_ON_NODE\"\n";
        try
        {
            return (
                arrayId,
                Batch(mergeScript, $"--dependency=afterany:{arrayId}", $"--output={logFolder}/merge-%j.out")
            );
        }
        catch (InputException refusal)
        {
            // The usual cause is a limit on the number of jobs. The array's work is good without the merge.
            throw new InputException(
                $"Slurm took the array as job {arrayId}, which will run, but not the job that merges its results. "
                    + "When the array has ended, run this command again to merge them, or stop it with scancel "
                    + $"{arrayId}. {refusal.Message}",
                refusal
            );
        }
    }

    /// <summary>Inside single quotes the shell reads nothing but the closing quote.</summary>
    private static string Quoted(string word) => $"'{word.Replace("'", @"'\''")}'";

    /// <summary>The installed tool and the download start by themselves, and a bare assembly by its host.</summary>
    private static string[] ThisProgram() =>
        Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
            ? [Environment.ProcessPath!, Path.Join(AppContext.BaseDirectory, typeof(Slurm).Module.ScopeName)]
            : [Environment.ProcessPath!];

    private static string Call(string program, IEnumerable<string> arguments, string input = "")
    {
        try
        {
            using Process process = Process.Start(
                new ProcessStartInfo(program, arguments)
                {
                    RedirectStandardInput = true,
                    RedirectStandardOutput = true,
                    RedirectStandardError = true,
                }
            )!;
            Task<string> output = process.StandardOutput.ReadToEndAsync();
            Task<string> error = process.StandardError.ReadToEndAsync();
            try
            {
                process.StandardInput.Write(input);
                process.StandardInput.Close();
            }
            catch (IOException)
            {
                // It has refused its options without reading on, and its message follows.
            }

            process.WaitForExit();
            return process.ExitCode == 0
                ? output.Result.Trim()
                : throw new InputException(
                    $"Slurm refused: {error.Result.Trim().ReplaceLineEndings(" ").TrimEnd('.')}. "
                        + "Check --partition, --account, --time, --memory and --threads."
                );
        }
        catch (Win32Exception failure)
        {
            throw new InputException(
                $"--slurm needs {program}, which is not on the path. "
                    + "Run this on the cluster's login node, or leave --slurm out.",
                failure
            );
        }
    }

    /// <summary>With several clusters the ID is followed by a semicolon and a name.</summary>
    private string Batch(string script, params string[] own)
    {
        string[] arguments =
        [
            "--parsable",
            $"--job-name={jobName}",
            $"--chdir={folder}",
            "--ntasks=1",
            .. options,
            .. own,
        ];
        return Call("sbatch", arguments, script).Split(';')[0];
    }
}
