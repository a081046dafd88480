using Centile.Anatomy;
using Centile.Goals;
using Centile.IO.Dicom;
using Centile.IO.Output;
using Centile.IO.Protocols;
using Centile.IO.Reports;
using Centile.IO.Results;
using Centile.IO.Runs;
using Centile.IO.Text;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.IO.Commands;

/// <summary>Plans for several probabilities of a target's coverage, and shows what each costs the organs.</summary>
public sealed class TradeOffCommand : CentileCommand
{
    /// <summary>The time of a plan that goes on from another, over that of the first.</summary>
    private const double UsualReplanShare = 0.55;

    /// <summary>The protocol's file.</summary>
    public required string ProtocolPath { get; init; }

    /// <summary>A folder or zip of DICOM files.</summary>
    public required string CasePath { get; init; }

    /// <summary>The folder for the runs and their report.</summary>
    public required string OutPath { get; init; }

    /// <summary>Whose coverage goals get each probability; null for the first target.</summary>
    public string? Structure { get; init; }

    /// <summary>In percent, between commas; null for <c>70,80,90,95</c>.</summary>
    public string? Probabilities { get; init; }

    /// <summary>A pseudonym, which heads the report and names the run in comparisons; null for none.</summary>
    public string? Label { get; init; }

    /// <summary>Whether a finished trade-off may be replaced.</summary>
    public bool Replace { get; init; }

    private protected override void Execute(ICommandOutput output, Job job)
    {
        string? label = RunLabel.Checked(Label);
        LoadedProtocol loaded = ProtocolFile.Read(ProtocolPath);
        string structure = Structure ?? loaded.Protocol.Prescriptions[0].Target;
        double[] probabilities = Parsed("probabilities", Probabilities ?? "70,80,90,95", Shares);
        (double Probability, Protocol Protocol)[] asked = TradeOff.Points(loaded.Protocol, structure, probabilities);
        using OutputFolder folder = OutputFolder.Claim(
            OutPath,
            [TradeOffReport.RunsName, RunFileNames.Report, TradeOffReport.TableName],
            Replace
        );
        PatientCase patient = output.ShowReading(job, () => DicomCase.Load(CasePath));
        string[] inputs =
        [
            patient.Fingerprint,
            .. asked.Select(point => ProtocolFile.Format(point.Protocol)),
            .. loaded.Files.Select(file => file.Sha256),
        ];
        job = CheckpointFolder.Resuming(job, OutPath, "tradeoff", inputs, output.Tell);

        job.Meter?.ExpectRuns([1, .. asked.Skip(1).Select(_ => UsualReplanShare)]);
        List<TradeOffPoint> points = [];
        TradeOff.Run(
            patient,
            asked,
            (point, plan) =>
            {
                string name = QuantityText.Format(point.Probability, 2);
                output.Tell($"The plan for {name} %:");
                using RunFolder run = RunFolder.Claim(
                    Path.Join(folder.Stage(TradeOffReport.RunsName), name),
                    force: false,
                    label
                );
                (PlanResult result, _) = output.ShowRun(
                    job.ForPart($"point{points.Count}"),
                    plan,
                    (made, workers) => run.Write(made, loaded, workers)
                );
                int[] varied =
                [
                    .. result
                        .Evaluation.StructureGoals.Index()
                        .Where(goal => TradeOff.IsVaried(goal.Item.Goal, structure))
                        .Select(goal => goal.Index),
                ];
                if (varied is [])
                    throw new InputException(
                        $"the option 'structure': '{structure}' is not in this case. Name one that is."
                    );
                points.Add(new(point.Probability, run.Saved!, varied));
                return result;
            }
        );

        TradeOffReport report = new(structure, [.. points.OrderBy(point => point.Asked)]);
        report.Write(folder);
        folder.Commit();
        output.Print(report.Coverage);
        output.Print(report.Costs);
        output.Print(report.Answer);
        foreach (Cell finding in report.Findings)
            output.Print($"  {finding.Text}");
        output.Warn(report.Warnings);
        output.Print($"Report: {folder.PathOf(RunFileNames.Report)}");
    }

    private static double[] Shares(string text) =>
        [
            .. text.Split([',', ';'], StringSplitOptions.TrimEntries)
                .Select(percent => ValueText.Share(0.01, 1)(percent.EndsWith('%') ? percent : $"{percent} %")),
        ];
}
