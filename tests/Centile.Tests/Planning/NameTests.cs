using Centile.Tests.Dicom;
using Centile.Tests.Importing;

namespace Centile.Tests.Planning;

/// <summary>The dose is 50 Gy + x / mm, so a box's mean dose tells which structure a goal was judged on.</summary>
public sealed class NameTests : IDisposable
{
    private readonly Clinic clinic = new()
    {
        Structures =
        [
            Box("CTV", 0),
            Box("Lung_PTV", 6),
            Box("Lung-PTV", -6),
            Box("PTV", 10),
            Box("ptv", -10),
            Box("R\u00FCckenmark", 14),
            Box("Ce\u0301rebro", -14),
            Box("Brain Stem", 18),
        ],
    };

    public NameTests() => clinic.With(clinic.Scan.Dose(at => 50 + at.X));

    public void Dispose() => clinic.Dispose();

    [Fact]
    public void AnExactNameWinsAndALooseOneServesWhereItIsAlone() =>
        Assert.Equal(
            [56, 44, 44, 60, 40, 68],
            MeansGy("", "Lung_PTV", "Lung-PTV", "LUNG-ptv", "PTV", "ptv", "brainstem")
        );

    [Fact]
    public void UnicodeSpellingsOfOneNameAreEqual() =>
        Assert.Equal(
            [64, 64, 36, 44, 50],
            MeansGy("", "Ru\u0308ckenmark", "R\u00DCCKENMARK", "C\u00E9rebro", "Lung\u2013PTV", "\uFF23\uFF34\uFF36")
        );

    [Theory]
    [InlineData("", "Lung PTV", "'Lung_PTV', 'Lung-PTV'")]
    [InlineData("", "Ptv", "'PTV', 'ptv'")]
    [InlineData("Lung: { from: lungptv }", "Lung", "'Lung_PTV', 'Lung-PTV'")]
    [InlineData("Ring: { from: CTV, minus: lungptv }", "Ring", "'Lung_PTV', 'Lung-PTV'")]
    [InlineData("A_B: { from: PTV }, A-B: { from: ptv }", "AB", "'A_B', 'A-B'")]
    public void ARealAmbiguityIsRefusedWithItsCandidates(string entries, string name, string candidates) =>
        Assert.Contains($"could be any of {candidates}", clinic.Refusal(Protocol(entries, name)));

    [Fact]
    public void AnEntryLeavesAStructureOfASimilarNameAlone() =>
        Assert.Equal([56, 44], MeansGy("Lung_PTV: { alpha-beta: 3 Gy }", "Lung_PTV", "Lung-PTV"));

    [Fact]
    public void SimilarNamesHaveTheirOwnEntries() =>
        Assert.Equal(
            [56, 44],
            MeansGy("Lung_PTV: { margin: 1 mm }, Lung-PTV: { margin: 1 mm }", "Lung_PTV", "Lung-PTV")
        );

    [Fact]
    public void AMarginByDirectionIsNoMereRenaming()
    {
        const string Entry = "Grown: { from: PTV, margin: { left: 4 mm, right: 0 mm, anterior: 0 mm, posterior: 0 mm, "
            + "superior: 0 mm, inferior: 0 mm } }";

        double[] meansGy = MeansGy(Entry, "PTV", "Grown");

        Assert.Equal(60, meansGy[0]);
        Assert.InRange(meansGy[1], 61.5, 62.2);
    }

    [Fact]
    public void AnEntryMayUseOneFurtherDown() =>
        Assert.Equal(
            [(60 + 68) / 2, 68],
            MeansGy("Both: { from: Left, plus: Stem }, Left: { from: PTV }, Stem: { from: Brain Stem }", "Both", "Stem")
        );

    [Fact]
    public void ACircleOfEntriesIsRefused() =>
        Assert.Contains(
            "'A' needs 'B' needs 'A'",
            clinic.Refusal(Protocol("A: { from: B }, B: { from: CTV, plus: A }", "A"))
        );

    private static TestRoi Box(string name, double xMm) => new(name, "", TestRoi.Prism(xMm - 1, xMm + 1, 0, 2, 0, 4));

    private static string Protocol(string entries, params string[] names) =>
        $"structures: {{ {entries} }}\ngoals:\n"
        + string.Concat(names.Select(name => $"  - {{ structure: {name}, goal: Dmean }}\n"));

    private double[] MeansGy(string entries, params string[] names) =>
        [.. clinic.Evaluate(Protocol(entries, names)).Goals.Select(goal => Math.Round(goal.Nominal, 1))];
}
