using System.Text;
using Centile.Courses;
using Centile.Geometry;
using Centile.Goals;
using Centile.IO.Protocols;
using Centile.Optimization;
using Centile.Planning;

namespace Centile.Tests.Protocols;

public class ProtocolFileTests
{
    public static TheoryData<string> SavedForms => [.. Savers.Keys];

    private static Dictionary<string, Func<string, byte[]>> Savers =>
        new()
        {
            ["UTF-8 with a mark"] = text => Encoding.UTF8.GetBytes('\uFEFF' + text),
            ["UTF-16"] = text => Encoding.Unicode.GetBytes('\uFEFF' + text),
            ["UTF-16 big endian without a mark"] = Encoding.BigEndianUnicode.GetBytes,
            ["Windows-1252"] = Encoding.Latin1.GetBytes,
            ["CRLF"] = text => Encoding.UTF8.GetBytes(text.ReplaceLineEndings("\r\n")),
            ["decimal commas"] = text =>
                Encoding.UTF8.GetBytes(text.Replace("54.5", "54,5").Replace("57.5", "57,5").Replace("1.53", "1,53")),
            ["no-break spaces"] = text =>
                Encoding.UTF8.GetBytes(text.Replace(" Gy", "\u00a0Gy").Replace(" %", "\u202f%")),
            ["letter case"] = text =>
                Encoding.UTF8.GetBytes(
                    text.Replace("goals:", "Goals:").Replace("range-sd", "Range_SD").Replace("pbs", "PBS")
                ),
        };

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void EveryKeyIsReadInItsUnitAndSurvivesWriting(bool isRewritten)
    {
        Protocol protocol = Parse(isRewritten ? ProtocolFile.Format(Parse(Samples.Full)) : Samples.Full);

        Assert.Equal(("Tête: two levels", 3), (protocol.Name, protocol.GridMm));
        Assert.Equal(
            [("CTV", 60), ("Nodes", 54.5)],
            protocol.Prescriptions.Select(level => (level.Target, level.DoseGy))
        );
        Assert.True(protocol.Structures[0] is { From: ["Brainstem", "BRSTEM"], IsOptional: true });
        Assert.True(
            protocol.Structures[1]
                is { MarginMm: -2, Plus: ["Cord"], Minus: ["CTV", "Nodes"], Within: ["Body"], IsOptional: false }
        );
        Assert.Equal(new Uncertainty(new(1, 1.5, 2), Vec3.All(2), 0.0153), protocol.Uncertainty);
        PbsSettings pbs = Assert.IsType<PbsSettings>(protocol.Delivery);
        Assert.Equal((new PerAxis(1, -2, 30), 4, 5), (pbs.IsocentreMm, pbs.SpotSpacingMm, pbs.LayerSpacingMm));
        Assert.Equal([new(270, 10) { RangeShifter = RangeShifterUse.Never }], pbs.Beams);
        Assert.Equal([(0.95, 2), (null, 1)], protocol.Goals.Select(goal => (goal.Probability, goal.Priority)));
        Assert.True(
            protocol.Functions[0]
                is { Type: FunctionType.MinDvh, DoseGy: 57, Volume: (95, Unit.Percent), Weight: 100, IsDominant: true }
        );
        Assert.True(protocol.Functions[1] is { EudExponent: 8, IsConstraint: true, Percentile: 0.8 });
        Assert.True(protocol.Functions[2] is { FallOff: (60, 15, 15), IsNominal: true });
        Assert.True(protocol.Optimization is { Method: PlanningMethod.WorstCase, Percentile: 0.85, Power: 4 });
        Assert.True(protocol.Optimization is { Coupling: Coupling.Dominant, Iterations: 50 });
        SamplingSettings sampling = protocol.Optimization.Sampling;
        Assert.Equal((200, 7), (sampling.Courses, sampling.Seed));
        Assert.Equal(Interpolation.Trilinear, sampling.ScenarioDoses.Interpolation);
        Assert.True(sampling.ScenarioDoses is { Radius: 2.5, Divisions: 3, RangePoints: 3 });
        Assert.Equal((300, 8), (protocol.Evaluation.Courses, protocol.Evaluation.Seed));
    }

    [Fact]
    public void WhatIsLeftOutMeansNoErrorsAndNinetyPercent()
    {
        Protocol protocol = Parse(Samples.Least);

        Assert.Equal(Uncertainty.None, protocol.Uncertainty);
        Assert.Equal((0.9, 1), (protocol.Goals[0].Probability, protocol.Goals[0].Priority));
        Assert.NotEqual(protocol.Optimization.Sampling.Seed, protocol.Evaluation.Seed);
    }

    [Theory]
    [MemberData(nameof(SavedForms))]
    public void HowItWasSavedChangesNothing(string form)
    {
        using var files = new Workspace();

        Assert.Equal(
            Samples.Meaning(files.Write("clean.yaml", Samples.Full)),
            Samples.Meaning(files.Write("saved.yaml", Savers[form](Samples.Full)))
        );
    }

    [Theory]
    [InlineData("null")]
    [InlineData("*star")]
    [InlineData("a: b, {c} #d")]
    [InlineData("'quoted' \"twice\"")]
    [InlineData("007")]
    public void AnyNameSurvivesWriting(string name)
    {
        Protocol protocol = Parse(Samples.Least) with
        {
            Structures = [new(name, [name])],
            Goals = [GoalNotation.Parse(name, "V95%[cc]")],
        };

        Protocol read = Parse(ProtocolFile.Format(protocol));

        Assert.Equal(
            (name, name, name, "V95%[cc]"),
            (read.Structures[0].Name, read.Structures[0].From[0], read.Goals[0].Structure, read.Goals[0].Text)
        );
    }

    [Theory]
    [InlineData("uncertainty: { random-sd: 2 }", "line 4: random-sd: 2 has no unit")]
    [InlineData(
        "uncertainty: { randon-sd: 2 mm }",
        "line 4: unknown key 'randon-sd' in uncertainty. Did you mean 'random-sd'?"
    )]
    [InlineData("uncertainty: { range-sd: 0.035 }", "has no unit of %")]
    [InlineData("uncertainty: { random-sd: [1,5 mm, 2 mm, 2 mm] }", "with decimal points")]
    [InlineData("  - { structure: CTV, goal: Dmean, probability: 120 % }", "out of range")]
    [InlineData("  - { structure: CTV }", "has no 'goal'")]
    [InlineData("evaluation: { courses: 1000001 }", "from 1 to 1000000")]
    [InlineData("evaluation: { courses: 1.000 }", "plain digits")]
    [InlineData("goals: []", "given twice")]
    [InlineData("version: 2", "Update Centile")]
    [InlineData("evaluation:\n\tseed: 3", "spaces, not tabs")]
    [InlineData("name: [[[[[[[[[[[[[[[[[[a]]]]]]]]]]]]]]]]]]", "deeper than the limit")]
    [InlineData("structures: { Cord: { margin: 1 mm }, cord: { margin: 2 mm } }", "defined twice")]
    [InlineData("functions: [{ structure: CTV, type: min-dose, dose: 57 Gy, dominant: true }]", "coupling: dominant")]
    public void AMistakeIsNamedWithItsRemedy(string added, string message) =>
        Assert.Contains(message, Refusal(Samples.Least + added));

    [Fact]
    public void AllMistakesShowAtOnceInTheOrderOfTheirLines()
    {
        string message = Refusal(
            Samples.Least.Replace("60 Gy", "60").Replace("57 Gy", "57") + "grid: 2\nevaluaton: { seed: 1 }"
        );

        Assert.StartsWith("p.yaml has 4 mistakes", message);
        Assert.Matches("(?s)line 1: dose.*line 3: goal.*line 4: grid.*line 5: unknown key", message);
    }

    [Fact]
    public void AliasesCannotInflateAFile()
    {
        static string Level(int n) => $"a{n}: &a{n} [{string.Join(", ", Enumerable.Repeat($"*a{n - 1}", 9))}]\n";
        string levels = string.Concat(Enumerable.Range(1, 14).Select(Level));

        Assert.Contains("unknown key 'a14'", Refusal($"{Samples.Least}a0: &a0 x\n{levels}"));
    }

    [Fact]
    public void FilesThatAreNoProtocolAreRefusedByTheirCause()
    {
        using var files = new Workspace();
        string Cause(string path) => BadInput.Message(() => ProtocolFile.Load(path));

        Assert.Contains("no such file", Cause(files["absent.yaml"]));
        Assert.Contains("is empty", Cause(files.Write("empty.yaml", "# nothing\n")));
        Assert.Contains("workbook or a zip", Cause(files.Write("book.xlsx", "PK\u0003\u0004")));
        Assert.Contains("not a text file", Cause(files.Write("ct.dcm", new byte[200])));
        Assert.Contains("over the limit", Cause(files.Write("large.yaml", new string('#', Limits.ProtocolBytes + 1))));
    }

    [Fact]
    public void ATruncatedOrMutatedProtocolIsRefusedOrSurvivesWriting()
    {
        IEnumerable<string> truncated = Enumerable
            .Range(0, Samples.Full.Length / 7)
            .Select(step => Samples.Full[..(7 * step)]);
        int refused = 0;
        foreach (string text in truncated.Concat(Seeded.Samples(Seeded.Mutated(Samples.Full), 800)))
        {
            string written;
            try
            {
                written = ProtocolFile.Format(Parse(text));
            }
            catch (InputException mistake)
            {
                Assert.StartsWith("p.yaml", mistake.Message);
                refused++;
                continue;
            }

            Assert.Equal(written, ProtocolFile.Format(Parse(written)));
        }

        Assert.InRange(refused, 500, 980);
    }

    private static Protocol Parse(string text) => ProtocolFile.Parse("p.yaml", text);

    private static string Refusal(string text) => BadInput.Message(() => Parse(text));
}
