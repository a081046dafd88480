using System.Text.Encodings.Web;
using System.Text.Json;
using Centile.Anatomy;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.IO.Text;

namespace Centile.IO.Protocols.Drafts;

/// <summary>A commented protocol with a case's own structure names, for the user to go over.</summary>
internal sealed class ProtocolDraft
{
    /// <summary>Marks a line that holds a guess.</summary>
    public const string Check = "# CHECK";

    /// <summary>Stands where nothing could be guessed. No run starts while it is there.</summary>
    private const string Blank = "FILL-IN";

    private const string Target = "Target";
    private const int MostAlternatives = 5;

    /// <summary>A candidate with less than this share of the hottest one's dose is not what the plan treats.</summary>
    private const double TreatedShare = 0.8;

    private static readonly JsonSerializerOptions ReadableJson = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    private readonly DraftTemplate template;
    private readonly DicomExport export;
    private readonly IReadOnlyList<Structure> structures;
    private readonly List<string> definitions = [];
    private readonly List<string> goals = [];
    private readonly HashSet<string> used = [];

    private ProtocolDraft(DraftTemplate template, DicomExport export)
    {
        this.template = template;
        this.export = export;
        structures = export.StructuresOnly.Structures;
    }

    public static string Write(TemplateName name, DicomExport export) =>
        export.StructuresOnly.Structures.Any(structure => structure.Contours.Count > 0)
            ? new ProtocolDraft(DraftTemplate.Of(name), export).Compose()
            : throw new InputException(
                $"{export.StructuresOnly.Source}: there are no contoured structures. Export the structure set too."
            );

    /// <summary>A JSON string is YAML's double-quoted one, so any name stays one value on one line.</summary>
    private static string Quoted(string name) => JsonSerializer.Serialize(name, ReadableJson);

    private static string GoalLine(string structure, string goal, int? priority)
    {
        string request = priority is null ? "" : $", probability: 90 %, priority: {priority}";
        return $"- {{ structure: {structure}, goal: {goal}{request} }}";
    }

    private static double MedianGy(Volume doseGy, Structure structure)
    {
        const double CellsAcross = 30;
        Region region = Region.Of(structure, null);
        VoxelGrid grid = VoxelGrid.Covering(region.Bounds, region.Bounds.Size.Length / CellsAcross);
        float[] inside =
        [
            .. Enumerable
                .Range(0, grid.Count)
                .Select(voxel => grid.Centre(voxel))
                .Where(region.Contains)
                .Select(doseGy.Sample)
                .Order(),
        ];
        return inside is [] ? 0 : Math.Round(inside[inside.Length / 2], 1);
    }

    private string Compose()
    {
        StructureGuess target = StructureGuess.OfTarget(structures, template.TreatedWhole);
        Dictionary<string, double> mediansGy = template.Prescription is null ? MedianDosesGy(target.Names) : [];
        if (mediansGy.Count > 0)
            target = target with
            {
                Names = [.. target.Names.OrderBy(name => mediansGy[name] < TreatedShare * mediansGy.Values.Max())],
            };
        definitions.Add(
            target.Names is []
                ? $"{Target}: {{ from: {Blank} }}  {Check}: name the clinical target volume"
                : Definition(Target, target)
        );
        goals.AddRange(template.TargetGoals.Select(goal => GoalLine(Target, goal.Goal, goal.Priority)));
        foreach (DraftOrgan organ in template.Organs)
            Add(organ);

        string[] unused =
        [
            .. structures
                .Where(structure => structure.Contours.Count > 0 && !used.Contains(structure.Name))
                .Select(structure => Quoted(structure.Name)),
        ];
        definitions.AddRange(
            unused
                .Chunk(4)
                .Select((names, line) => $"# {(line == 0 ? "Also in this case:" : " ")} {string.Join(", ", names)}")
        );
        return $"""
            # A draft. Settle each line marked CHECK, and put in your own prescription and limits.
            version: 1
            name: {template.Title}

            # The dose is for the whole course. Use a CTV: the simulated errors take the place of a PTV margin.
            {Prescription(target.Names is [var first, ..] ? mediansGy.GetValueOrDefault(first) : 0)}

            # Your name on the left, the case's after "from". Derive others with margin, plus, minus and within.
            structures:
              {string.Join("\n  ", definitions)}

            # Standard deviations, each one value or [left-right, anterior-posterior, superior-inferior].
            {template.Settings}

            # A goal should hold in that share of the simulated courses. Priority 1 comes first.
            # Without a limit the value is only reported. Other forms: V20Gy <= 30 %, D2cc <= 70 Gy, Dmax <= 110 %.
            goals:
              {string.Join("\n  ", goals)}

            """.ReplaceLineEndings("\n");
    }

    private void Add(DraftOrgan organ)
    {
        StructureGuess guess = StructureGuess.Of(Organ.Named(organ.Organ), structures);
        if (guess.Names is [] && template.Prescription is null)
            return;

        string off = guess.Names is [] ? "# " : "";
        string mark = organ.IsExpected ? $"{Check}:" : "#";
        definitions.Add(
            guess.Names is []
                ? $"# {organ.Organ}: {{ from: {Blank} }}  {mark} not found, so its goals are left out"
                : Definition(organ.Organ, guess)
        );
        definitions.AddRange(organ.Derived.Select(line => off + line));
        goals.AddRange(organ.Goals.Select(goal => off + GoalLine(goal.Structure, goal.Goal, goal.Priority)));
    }

    private string Definition(string name, StructureGuess guess)
    {
        used.Add(guess.Names[0]);
        string definition = $"{name}: {{ from: {Quoted(guess.Names[0])} }}";
        if (guess.IsSure)
            return definition;

        string others = string.Join(", ", guess.Names.Skip(1).Take(MostAlternatives).Select(Quoted));
        string doubt = guess.Names.Count == 1 ? "a guess from the name or type" : $"or {others}";
        return $"{definition}  {Check}: {doubt}";
    }

    private string Prescription(double medianGy)
    {
        if (template.Prescription is var (doseGy, fractions))
            return $"prescription: {{ target: {Target}, dose: {ValueText.FormatGy(doseGy)}, fractions: {fractions} }}";

        int? planned = export.Plans.Select(plan => plan.Fractions).Distinct().ToArray() is [var only] ? only : null;
        string dose =
            medianGy > 0
                ? $"{ValueText.FormatGy(medianGy)}  {Check}: this is the median dose in the target"
                : $"{Blank}  {Check}: like 60 Gy";
        string count = planned is null ? $"{Blank}  {Check}: the case does not say" : $"{planned}  # from the plan";
        return $"""
            prescription:
              target: {Target}
              dose: {dose}
              fractions: {count}
            """;
    }

    /// <summary>Empty unless the export has one dose, in Gy.</summary>
    private Dictionary<string, double> MedianDosesGy(IReadOnlyList<string> names)
    {
        try
        {
            Volume doseGy = export.ChooseDose(null).Read();
            return structures
                .Where(structure => names.Contains(structure.Name))
                .ToDictionary(structure => structure.Name, structure => MedianGy(doseGy, structure));
        }
        catch (InputException)
        {
            return [];
        }
    }
}
