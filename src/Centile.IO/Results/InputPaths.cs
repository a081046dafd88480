using System.Text.RegularExpressions;
using Centile.Anatomy;
using Centile.IO.Dicom;
using Centile.IO.Protocols;
using Centile.IO.Text;
using Centile.Planning;

namespace Centile.IO.Results;

/// <summary>
/// The paths that a run was read from. Folders and files are often named after patients, so what is saved for others
/// to read names each by its role.
/// </summary>
internal sealed class InputPaths
{
    /// <summary>So short a name tells no patient, and may be a number or a unit in a message.</summary>
    private const int LongestShortName = 3;

    /// <summary>What people call folders, and messages use as words.</summary>
    private static readonly string[] OrdinaryWords =
    [
        .. "case cbct data dicom dose doses export goals image machine other patient phase plan planning".Split(' '),
        .. "plans protocol repeat scan structures".Split(' '),
    ];

    /// <summary>The first role that is given for a path holds.</summary>
    private readonly Dictionary<string, string> roles = [];
    private readonly HashSet<string> words;

    public InputPaths(PlanResult run, LoadedProtocol? protocolFiles)
    {
        words = new(OrdinaryWords, StringComparer.OrdinalIgnoreCase);
        words.UnionWith(run.Case.Structures.Select(structure => structure.Name));
        words.UnionWith(run.Evaluation.Structures.Select(structure => structure.Name));

        AddNumbered(
            "plan",
            run.Sources.Select(phase => phase.Plan).OfType<ExportedPlan>().Select(plan => plan.Stored.Path)
        );
        IEnumerable<ExportedDose> doses = run.Sources.Select(phase => phase.Dose).OfType<ExportedDose>();
        AddNumbered("dose", doses.SelectMany(dose => dose.Stored.Files).Select(file => file.Path));
        AddProtocol(run.Protocol, protocolFiles);
        AddCase(run.Case);
        foreach (ExportArchive archive in doses.Select(dose => dose.Archive))
            AddFiles(archive, "export");
        foreach ((int index, AnatomyImage image) in (run.Protocol.Anatomy?.Images ?? []).Index())
            AddImage(image, TitleOf(run.Protocol.Anatomy!, index));
    }

    /// <summary>The protocol with its images named by their place.</summary>
    public static Protocol HideIn(Protocol protocol)
    {
        if (protocol.Anatomy is not { } anatomy)
            return protocol;
        AnatomyImage Hidden(AnatomyImage image, int index) =>
            image with
            {
                Files = image.Files is { } files
                    ? new($"[{TitleOf(anatomy, index)}]", files.Deformation is null ? null : "[its field]", files.IsRas)
                    : null,
            };

        return protocol with
        {
            Anatomy = anatomy.Breathing is { } breathing
                ? anatomy with
                {
                    Breathing = breathing with { Phases = [.. breathing.Phases.Select(Hidden)] },
                }
                : anatomy with
                {
                    Repeats = [.. anatomy.Repeats.Select(Hidden)],
                },
        };
    }

    public RunResult HideIn(RunResult result, AnatomyChanges? anatomy) =>
        result with
        {
            Warnings = [.. result.Warnings.Select(HideIn)],
            Notes = [.. result.Notes.Select(HideIn)],
            Phases = [.. result.Phases.Select(phase => phase with { Name = HideIn(phase.Name) })],
            Images =
            [
                .. result.Images.Select(
                    (image, index) =>
                        anatomy!.Images[index].Files is null ? image : image with { Name = TitleOf(anatomy, index) }
                ),
            ],
        };

    public string HideIn(string message)
    {
        // Longest first and in one pass, so that a folder is not taken out of the path of a file in it.
        string[] patterns =
        [
            .. roles
                .Keys.Where(path => message.Contains(path, StringComparison.Ordinal))
                .OrderByDescending(path => path.Length)
                .Select(PatternOf),
        ];
        return patterns is []
            ? message
            : Regex.Replace(message, string.Join('|', patterns), path => $"[{roles[path.Value]}]");
    }

    private static string TitleOf(AnatomyChanges anatomy, int image) =>
        $"{(anatomy.Breathing is null ? "repeat" : "breathing phase")} {image + 1}";

    /// <summary>A path that could be a word of the message counts only where a message names its place.</summary>
    private string PatternOf(string path) =>
        path.Length <= LongestShortName || words.Contains(path)
            ? $"(?<=^|: ){Regex.Escape(path)}(?=: |, line |$)"
            : $@"(?<!\w){Regex.Escape(path)}(?!\w)";

    private void Add(string? path, string role)
    {
        if (!string.IsNullOrEmpty(path))
            roles.TryAdd(path, role);
    }

    private void AddNumbered(string kind, IEnumerable<string> paths)
    {
        string[] distinct = [.. paths.Distinct()];
        foreach ((int index, string path) in distinct.Index())
            Add(path, distinct.Length > 1 ? $"{kind} file {index + 1}" : $"{kind} file");
    }

    private void AddProtocol(Protocol protocol, LoadedProtocol? loaded)
    {
        Add(protocol.Source, "protocol");
        foreach (TextFile file in loaded?.Files.Where(file => file.Role != AnatomySection.Role) ?? [])
            Add(file.Path, $"{file.Role ?? "goals"} file");

        // A program that saves a result does not hand over the files, but their lines say where they are from.
        IEnumerable<string> origins =
        [
            .. protocol.Goals.Select(goal => goal.Origin),
            .. protocol.Prescriptions.Select(level => level.Origin),
            .. protocol.Structures.Select(entry => entry.Origin),
            .. protocol.Functions.Select(function => function.Origin),
            protocol.Delivery?.Origin ?? "",
        ];
        foreach (string origin in origins.Where(origin => origin.Contains(Place.BeforeLine)))
            Add(origin[..origin.LastIndexOf(Place.BeforeLine, StringComparison.Ordinal)], "protocol");
    }

    private void AddCase(PatientCase patient)
    {
        foreach (
            ExportArchive archive in ((ICaseArchive?[])[patient.ScanArchive, patient.Archive]).OfType<ExportArchive>()
        )
        {
            Add(patient.Source, "case");
            AddFiles(archive, "case");
        }
    }

    private void AddFiles(ExportArchive archive, string role)
    {
        foreach (FileEntry file in archive.Read(export => export.Files))
        {
            Add(file.Container, role);
            Add(file.Path, $"a file of the {role}");
            Add(file.Name, $"a file of the {role}");
        }
    }

    private void AddImage(AnatomyImage image, string title)
    {
        if (image.Files is null)
            return;
        foreach (string path in image.Files.Quoted.Append(image.Name))
            Add(path, title);
        Add(image.Deformation?.Name, $"the field of {title}");
    }
}
