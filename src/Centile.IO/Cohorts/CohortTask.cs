using System.Security.Cryptography;
using Centile.IO.Protocols;
using Centile.IO.Results;
using Centile.IO.Text;
using Centile.Planning;

namespace Centile.IO.Cohorts;

/// <summary>One row of a manifest: one run.</summary>
/// <param name="Patient">Runs of one patient are paired.</param>
/// <param name="Arm">What is compared across patients; by default the method.</param>
/// <param name="Case">A full path.</param>
/// <param name="Protocol">A full path.</param>
/// <param name="Method">A planning method, or <see cref="RunResult.Imported"/> to evaluate the case's own plan.</param>
internal sealed record CohortTask(string Patient, string Arm, string Case, string Protocol, string Method)
{
    private static readonly Sheet Manifest = new(
        "runs",
        "case",
        "protocol",
        "method",
        "patient",
        "arm",
        "plan",
        "dose"
    );

    private static readonly Dictionary<string, string> Methods = Enum.GetValues<PlanningMethod>()
        .Select(Spelling.Of)
        .Append(RunResult.Imported)
        .ToDictionary(name => name);

    /// <summary>For an imported treatment: full paths, which may lead into a zip. None lets the case decide.</summary>
    public string[] Plans { get; init; } = [];

    /// <summary>The same for its doses.</summary>
    public string[] Doses { get; init; } = [];

    /// <summary>
    /// Whether the manifest names the patient. Otherwise the name is that of the case's folder or zip.
    /// </summary>
    public bool IsLabelled { get; init; } = true;

    /// <summary>What heads its report. A name that is no valid label only stays out of it.</summary>
    public string? Label => IsLabelled && RunLabel.IsValid(Patient) ? Patient : null;

    /// <summary>What it reads, and the folders that those lie in.</summary>
    public IEnumerable<string> Paths =>
        ((string[])[Case, Protocol, .. Plans, .. Doses]).SelectMany(path =>
            (string[])[path, Path.GetDirectoryName(path) ?? ""]
        );

    /// <summary>The name of its folder, which any file system takes.</summary>
    public string Id =>
        string.Concat($"{Patient}-{Arm}".Select(letter => char.IsLetterOrDigit(letter) || letter == '-' ? letter : '_'))
            .TrimStart('-');

    public static IReadOnlyList<CohortTask> ReadManifest(string path)
    {
        var mistakes = new Mistakes();
        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        HashSet<string> ids = new(StringComparer.OrdinalIgnoreCase);
        List<CohortTask> tasks = [];
        foreach (MapNode row in Manifest.Rows(Manifest.Open(path), mistakes))
        {
            if (Section.Read(row, "the run", mistakes, cells => Read(cells, folder)) is not { } task)
                continue;
            if (!ids.Add(task.Id))
                mistakes.Add(
                    row.Place,
                    $"a row above also makes the run {task.Id}. Tell them apart in a patient or arm column."
                );
            tasks.Add(task);
        }

        mistakes.ThrowIfAny(path);
        return tasks;
    }

    /// <summary>Changes whenever the result might.</summary>
    /// <param name="isResult">Tells the cohort's own files, which may lie among those of a case.</param>
    public string HashInputs(Func<string, bool> isResult)
    {
        LoadedProtocol loaded = ProtocolFile.Read(Protocol);
        string[] chosen = [.. Plans, .. Doses];
        IEnumerable<string> files = FilesOf(Case)
            .Where(file => !isResult(file))
            .Concat(chosen.Select(FileAround).OfType<string>());
        string[] parts =
        [
            RunResult.ProgramVersion,
            Method,
            ProtocolFile.Format(loaded.Protocol),
            .. loaded.Files.Where(file => file.Role == AnatomySection.Role).Select(file => file.Sha256),
            .. ChosenInCase(),
            string.Join(';', Plans.Select(NameOf)),
            string.Join(';', Doses.Select(NameOf)),
            .. files.Select(HashFile).Order(StringComparer.Ordinal),
        ];
        return Hashes.OfText(string.Join('\n', parts));
    }

    private static bool IsZip(string path) => path.EndsWith(".zip", StringComparison.OrdinalIgnoreCase);

    /// <summary>The file itself, or the zip that the path leads into; null if there is neither.</summary>
    private static string? FileAround(string? path) =>
        string.IsNullOrEmpty(path) || Directory.Exists(path) ? null
        : File.Exists(path) ? path
        : FileAround(Path.GetDirectoryName(path));

    /// <summary>A file's name, after that of its zip if it is in one. Moving the study leaves it the same.</summary>
    private static string NameOf(string path) =>
        Path.GetRelativePath(Path.GetDirectoryName(FileAround(path) ?? path)!, path);

    /// <summary>The folder or zip that a case is, or that it names a structure set in.</summary>
    private static string? ContainerOf(string casePath)
    {
        string? container = casePath;
        while (container is not null && !Directory.Exists(container) && !(IsZip(container) && File.Exists(container)))
            container = Path.GetDirectoryName(container);
        return container;
    }

    private static string HashFile(string path)
    {
        using FileStream stream = File.OpenRead(path);
        return Convert.ToHexString(SHA256.HashData(stream));
    }

    /// <summary>A case may also be a structure set, in a zip or among the files that belong to it.</summary>
    private static IEnumerable<string> FilesOf(string path)
    {
        if (Directory.Exists(path))
            return Directory.EnumerateFiles(path, "*", SearchOption.AllDirectories);
        if (File.Exists(path))
            return IsZip(path) ? [path] : FilesOf(Path.GetDirectoryName(path)!);
        return Path.GetDirectoryName(path) is { } outer && !Directory.Exists(outer) ? FilesOf(outer) : [];
    }

    private static CohortTask? Read(Section row, string folder)
    {
        string FullPath(string text) =>
            Path.TrimEndingDirectorySeparator(Path.GetFullPath(text.Replace('\\', '/'), folder));
        string casePath = row.Required("case", FullPath);
        string protocol = row.Required("protocol", FullPath);
        string method = row.Value(
            "method",
            text => ValueText.Choice(text, Methods),
            Spelling.Of(PlanningMethod.Probabilistic)
        );
        string? label = row.Value<string?>("patient", ValueText.Name, null);
        string patient = label ?? Path.GetFileNameWithoutExtension(casePath);
        string arm = row.Value("arm", ValueText.Name, method);

        // A name that is no file beside the manifest is one inside the case. Either way the working folder has no say.
        string Located(string name) =>
            FileAround(FullPath(name)) is null && ContainerOf(casePath ?? "") is { } container
                ? Path.GetFullPath(name.Replace('\\', '/'), container)
                : FullPath(name);
        string[] Chosen(string key) =>
            row.Value<string[]>(
                key,
                text =>
                    [
                        .. text.Split(';', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
                            .Select(Located),
                    ],
                []
            );
        (string[] plans, string[] doses) = (Chosen("plan"), Chosen("dose"));
        if (plans.Length + doses.Length > 0 && method != RunResult.Imported)
            row.Refuse(
                "method",
                $"a plan or dose is given, which only the method {RunResult.Imported} evaluates. "
                    + "Use that, or empty the cell."
            );
        return row.IsSound
            ? new(patient, arm, casePath, protocol, method)
            {
                Plans = plans,
                Doses = doses,
                IsLabelled = label is not null,
            }
            : null;
    }

    /// <summary>
    /// The structure set that the case names, by its path in its folder or zip; nothing for a whole folder or zip.
    /// </summary>
    private string[] ChosenInCase()
    {
        string? container = ContainerOf(Case);
        return container == Case ? [] : [Case[(container?.Length ?? 0)..]];
    }
}
