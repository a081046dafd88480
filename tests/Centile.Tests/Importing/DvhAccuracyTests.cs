using System.Globalization;
using System.IO.Compression;
using Centile.Anatomy;
using Centile.Dose;
using Centile.Evaluation;
using Centile.Goals;
using Centile.IO.Dicom;
using Centile.IO.Dicom.Codec;
using Centile.Numerics;
using Centile.Planning;
using Centile.Uncertainty;

namespace Centile.Tests.Importing;

/// <summary>
/// Nominal values at the sample points that evaluation uses, against analytic ones and a planning system's.
/// </summary>
public sealed class DvhAccuracyTests(ITestOutputHelper output)
{
    private static readonly Workers OneCore = new(1);

    /// <summary>
    /// Nelms et al., Med Phys 42 (2015): spheres, cylinders and cones of 24 mm on slices of 1 to 3 mm.
    /// </summary>
    [Fact]
    public void AtMostTwoPercentOfNelmsValuesAreOffByMoreThanThreePercent()
    {
        string zip = SharedData.PathOf("formats/nelms-dvh.zip");
        using ZipArchive archive = ZipFile.OpenRead(zip);
        using StreamReader table = new(archive.GetEntry("analytic-values-cGy.csv")!.Open());
        string[] metrics = ["Dmean", "D99%", "D95%", "D5%", "D1%", "D0.03cc"];

        // A shift such as "X,Z=1mm" holds a comma, so columns count from the end.
        List<(string What, double Error)> errors = [];
        foreach (
            IGrouping<string, string[]> rows in table
                .ReadToEnd()
                .Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Skip(1)
                .Select(line => line.Split(','))
                .GroupBy(row => row[0])
        )
        {
            DicomExport export = DicomExport.Open($"{zip}/STRUCTURES/{rows.Key}.dcm");
            string name = export.Case.Structures.Single(structure => structure.Contours.Count > 0).Name;
            Evaluator evaluator = EvaluatorOf(
                export.Case,
                [.. metrics.Select(metric => GoalNotation.Parse(name, metric))]
            );
            foreach (string[] row in rows)
            {
                string dose =
                    $"DOSE GRIDS/Linear_{(row[^10] == "Z(AP)" ? "AntPost" : "SupInf")}_{row[^11]}mm_Aligned.dcm";
                double[] found =
                [
                    evaluator.Structures[0].Region.VolumeCc,
                    .. Nominal(evaluator, export.ChooseDose(dose)).Select(gy => 100 * gy),
                ];
                double[] analytic =
                [
                    .. row[^6..].Prepend(row[^9]).Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)),
                ];
                errors.AddRange(
                    metrics
                        .Prepend("volume")
                        .Select(
                            (metric, i) => ($"{rows.Key} {row[^10]} {metric}", Math.Abs(found[i] / analytic[i] - 1))
                        )
                );
            }
        }

        output.WriteLine(
            string.Join(
                '\n',
                errors.OrderByDescending(each => each.Error).Take(12).Select(each => $"{each.What}: {each.Error:P1}")
            )
        );
        Assert.Equal(36 * 7, errors.Count);
        Assert.InRange(errors.Count(each => each.Error > 0.03), 0, 0.02 * errors.Count);
    }

    [Fact]
    public void BreastMeanDosesAreThoseOfThePlanningSystemsCurves()
    {
        DicomExport export = DicomExport.Open(SharedData.PathOf("cases/breast.zip"));
        string[] names = ["Breast", "Heart", "Lt Lung", "Tumor Bed", "Tumor Bed Block"];

        double[] found = Nominal(
            EvaluatorOf(export.StructuresOnly, [.. names.Select(name => GoalNotation.Parse(name, "Dmean"))]),
            export.ChooseDose(null)
        );

        Dictionary<string, double> embedded = EmbeddedMeansGy(export.Path);
        output.WriteLine(string.Join('\n', names.Zip(found, (name, gy) => $"{name}: {gy / embedded[name] - 1:P2}")));
        Assert.Equal(names.Select(name => embedded[name]), found, (theirs, ours) =>
            Math.Abs(ours / theirs - 1) <= 0.02
        );
    }

    /// <summary>The area under each cumulative curve, which is stored as pairs of bin width and volume.</summary>
    private static Dictionary<string, double> EmbeddedMeansGy(string path)
    {
        Catalogue catalogue = Catalogue.Scan(path);
        StoredStructureSet structures = new(catalogue.Of(ObjectKind.StructureSet)[0]);
        return FileStore
            .ReadObject(catalogue.Of(ObjectKind.Dose)[0].File)
            .Items(new(0x3004_0050, Vr.SQ, "DVHSequence"))
            .ToDictionary(
                dvh =>
                    structures
                        .ByRoiNumber[
                            dvh.Items(new(0x3004_0060, Vr.SQ, "DVHReferencedROISequence"))[0]
                                .RequiredInteger(Tags.ReferencedROINumber)
                        ]
                        .Name,
                dvh =>
                {
                    double[][] bins = [.. dvh.Numbers(new(0x3004_0058, Vr.DS, "DVHData")).Chunk(2)];
                    return bins.Sum(bin => bin[0] * bin[1]) / bins[0][1] - bins[0][0] / 2;
                }
            );
    }

    private static Evaluator EvaluatorOf(PatientCase patient, ClinicalGoal[] goals)
    {
        Protocol protocol = new() { Prescriptions = [new(goals[0].Structure, 16, 1)], Goals = goals };
        return new PlanEvaluation(
            StructureSet.Resolve(patient, protocol, OneCore),
            protocol,
            gridMm: 2,
            OneCore
        ).Evaluator;
    }

    private static double[] Nominal(Evaluator evaluator, CourseDose dose) =>
        [
            .. GridDoses
                .Of(new DoseCloud(dose.Read(), OneCore), evaluator.Samples, ScenarioGrid.Nominal, OneCore)
                .Read(evaluator.Goals, (goal, histogram) => goal.Value(histogram), [CourseWeights.Nominal])[0]
                .Select(values => values[0]),
        ];
}
