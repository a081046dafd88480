using System.Globalization;
using System.IO.Compression;
using Centile.Anatomy;
using Centile.Courses;
using Centile.Dose;
using Centile.Evaluation;
using Centile.Goals;
using Centile.IO.Dicom;
using Centile.IO.Dicom.Codec;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.Tests.Evaluation;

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
    [Long]
    public void AtMostTwoPercentOfNelmsValuesAreOffByMoreThanThreePercent()
    {
        string zip = SharedData.PathOf("formats/nelms-dvh.zip");
        using ZipArchive archive = ZipFile.OpenRead(zip);
        using StreamReader table = new(archive.GetEntry("analytic-values-cGy.csv")!.Open());
        string[] metrics = ["Dmean", "D99%", "D95%", "D5%", "D1%", "D0.03cc"];

        string[] lines = table.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries);

        List<(string What, double Error)> errors = [];
        foreach (IGrouping<string, NelmsRow> rows in lines.Skip(1).Select(NelmsRow.Parse).GroupBy(row => row.Shape))
        {
            DicomExport export = DicomExport.Open($"{zip}/STRUCTURES/{rows.Key}.dcm");
            string name = export.Case.Structures.Single(structure => structure.Contours.Count > 0).Name;
            Evaluator evaluator = EvaluatorOf(
                export.Case,
                [.. metrics.Select(metric => GoalNotation.Parse(name, metric))]
            );
            foreach (NelmsRow row in rows)
            {
                double[] dosesGy = Nominal(evaluator, export.ChooseDose(row.DoseFile));
                double[] found = [evaluator.Structures[0].Region.VolumeCc, .. dosesGy.Select(gy => 100 * gy)];
                foreach ((int i, string metric) in metrics.Prepend("volume").Index())
                    errors.Add(($"{row.Shape} {row.Gradient} {metric}", Math.Abs(found[i] / row.Analytic[i] - 1)));
            }
        }

        foreach ((string what, double error) in errors.OrderByDescending(each => each.Error).Take(12))
            output.WriteLine($"{what}: {error:P1}");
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
        DataSet dose = FileStore.ReadObject(catalogue.Of(ObjectKind.Dose)[0].File);
        Dictionary<string, double> meansGy = [];
        foreach (DataSet dvh in dose.Items(new(0x3004_0050, Vr.SQ, "DVHSequence")))
        {
            DataSet roi = dvh.Items(new(0x3004_0060, Vr.SQ, "DVHReferencedROISequence"))[0];
            string name = structures.ByRoiNumber[roi.RequiredInteger(Tags.ReferencedROINumber)].Name;
            double[][] bins = [.. dvh.Numbers(new(0x3004_0058, Vr.DS, "DVHData")).Chunk(2)];
            meansGy.Add(name, bins.Sum(bin => bin[0] * bin[1]) / bins[0][1] - bins[0][0] / 2);
        }

        return meansGy;
    }

    private static Evaluator EvaluatorOf(PatientCase patient, ClinicalGoal[] goals)
    {
        Protocol protocol = new() { Prescriptions = [new(goals[0].Structure, 16, 1)], Goals = goals };
        StructureSet structures = StructureSet.Resolve(patient, protocol, OneCore);
        return new PlanEvaluation(structures, protocol, gridMm: 2, new Job(1)).Evaluator;
    }

    private static double[] Nominal(Evaluator evaluator, CourseDose dose)
    {
        DoseCloud cloud = new(dose.Read(), OneCore);
        ScenarioDoseTable doses = ScenarioDoseTable.Of(cloud, evaluator.Samples, ScenarioSet.Nominal, OneCore);
        double[][] byGoal = doses.Values(evaluator.Goals, CourseWeights.Nominal);
        return [.. byGoal.Select(values => values[0])];
    }

    /// <summary>One shape in one dose. The analytic values are the volume in cc, then the metrics in cGy.</summary>
    private sealed record NelmsRow(string Shape, string Gradient, string GridMm, double[] Analytic)
    {
        public string DoseFile =>
            $"DOSE GRIDS/Linear_{(Gradient == "Z(AP)" ? "AntPost" : "SupInf")}_{GridMm}mm_Aligned.dcm";

        public static NelmsRow Parse(string line)
        {
            // A shift such as "X,Z=1mm" holds a comma, so columns count from the end.
            string[] cells = line.Split(',');
            string[] values = [cells[^9], .. cells[^6..]];
            double[] analytic = [.. values.Select(cell => double.Parse(cell, CultureInfo.InvariantCulture))];
            return new(cells[0], cells[^10], cells[^11], analytic);
        }
    }
}
