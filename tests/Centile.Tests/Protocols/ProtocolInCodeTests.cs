using Centile.Courses;
using Centile.Goals;
using Centile.IO.Protocols;
using Centile.Planning;

namespace Centile.Tests.Protocols;

/// <summary>A protocol means the same, and is refused in the same words, from code as from a file.</summary>
public class ProtocolInCodeTests
{
    private const string Beams = "delivery: { technique: pbs, beams: [{ gantry: 0 }]";
    private const string Arcs = "delivery: { technique: vmat, arcs: [{ start: 181, stop: 179, direction: cw }]";

    private static readonly ClinicalGoal Coverage = ClinicalGoal.Parse("CTV", "D95% >= 57 Gy");
    private static readonly Protocol Least = new(new Prescription("CTV", 60, 30)) { Name = "p", Goals = [Coverage] };
    private static readonly PbsSettings OneBeam = new(new PbsBeamSettings(0));
    private static readonly VmatSettings OneArc = new(new ArcSettings(181, 179, isClockwise: true));

    /// <summary>The fourth line of a file, the same mistake in code, and what both must say.</summary>
    private static readonly (string Yaml, Protocol Code, string Says)[] BadValues =
    [
        ("grid: 0.2 mm", Least with { GridMm = 0.2 }, "grid: 0.2 mm is out of range. Give a value from 0.5 mm"),
        ("uncertainty: { random-sd: -1 mm }", With(new Uncertainty { RandomSdMm = -1 }), "random-sd: -1 mm is out"),
        (
            "uncertainty: { systematic-sd: [1 mm, 3 cm, 1 mm] }",
            With(new Uncertainty { SystematicSdMm = new(1, 30, 1) }),
            "systematic-sd: 30 mm is out"
        ),
        ("uncertainty: { range-sd: 350 % }", With(new Uncertainty { RangeSd = 3.5 }), "from 0 % to 10 %"),
        (Goal("probability: 9000 %"), With(Coverage with { Probability = 90 }), "probability: 9000 % is out"),
        (Goal("priority: 0"), With(Coverage with { Priority = 0 }), "priority: 0 is out"),
        ("structures: { A: { margin: 20 cm } }", With(new StructureDefinition("A") { MarginMm = 200 }), "200 mm"),
        ("structures: { A: { alpha-beta: 0 Gy } }", With(new StructureDefinition("A") { AlphaBetaGy = 0 }), "0.1 Gy"),
        ("structures: { A: {}, a: {} }", Least with { Structures = [new("A"), new("a")] }, "defined twice"),
        (Beams + ", spot-spacing: 0 mm }", With(OneBeam with { SpotSpacingMm = 0 }), "spot-spacing: 0 mm"),
        (Beams + ", layer-spacing: 4 cm }", With(OneBeam with { LayerSpacingMm = 40 }), "layer-spacing: 40 mm"),
        (Beams + ", isocentre: [0 mm, 0 mm, 600 cm] }", With(OneBeam with { IsocentreMm = new(0, 0, 6e3) }), "6000"),
        (Beams + ", machine: generic-6mv }", With(OneBeam.WithMachine("generic-6mv")), "Use generic-proton"),
        (Beams.Replace("0", "400") + " }", With(new PbsSettings(new PbsBeamSettings(400))), "gantry: 400 is out"),
        ("delivery: { technique: pbs, beams: [] }", With(new PbsSettings()), "delivery has no 'beams'"),
        (
            $"delivery: {{ technique: pbs, beams: [{string.Join(", ", Enumerable.Repeat("{ gantry: 0 }", 21))}] }}",
            With(new PbsSettings([.. Enumerable.Repeat(OneBeam.Beams[0], 21)])),
            "more than the limit of 20"
        ),
        ("delivery: { technique: vmat, arcs: [] }", With(new VmatSettings()), "delivery has no 'arcs'"),
        (Arcs.Replace("cw", "ccw") + " }", With(new VmatSettings(new ArcSettings(181, 179, false))), "passes 180°"),
        (Arcs.Replace("179", "185") + " }", With(new VmatSettings(new ArcSettings(181, 185, true))), "only 4°"),
        (Arcs + ", gantry-spacing: 6 }", With(OneArc with { GantrySpacingDegrees = 6 }), "from 1 to 4"),
        (Arcs + ", max-time: 0 s }", With(OneArc with { LongestSeconds = 0 }), "max-time: 0 s"),
        ("engine: monte-carlo\n" + Arcs + " }", With(OneArc) with { Engine = ProtonEngine.MonteCarlo }, "for protons"),
        (
            "monte-carlo: { seed: 5 }\nengine: pencil-beam",
            Least with { MonteCarloSeed = 5, Engine = ProtonEngine.PencilBeam },
            "these settings need protons"
        ),
        (
            "monte-carlo: { uncertainty: 50 % }\nengine: monte-carlo",
            Least with { Engine = ProtonEngine.MonteCarlo, MonteCarloUncertainty = 0.5 },
            "uncertainty: 50 % is out"
        ),
        ("evaluation: { courses: 0 }", Least with { Evaluation = new() { Courses = 0 } }, "from 1 to 1000000"),
        ("evaluation: { seed: -1 }", Least with { Evaluation = new() { Seed = -1 } }, "seed: -1 is out"),
        ("optimization: { courses: 0 }", Least with { Optimization = new() { Courses = 0 } }, "courses: 0 is out"),
        ("optimization: { iterations: 0 }", Least with { Optimization = new() { Iterations = 0 } }, "iterations: 0"),
        (
            "optimization: { joint-priorities: [0] }",
            Least with { Optimization = new() { JointPriorities = [0] } },
            "joint-priorities: 0"
        ),
        (Function("max-dose, dose: 5400 Gy"), With(FunctionDefinition.MaxDose("CTV", 5400)), "Is it in cGy?"),
        (Function("max-eud, dose: 5 Gy, a: 0"), With(FunctionDefinition.MaxEud("CTV", 5, 0)), "no value at 0"),
        (Function("mean, weight: -1"), With(FunctionDefinition.Mean("CTV") with { Weight = -1 }), "weight: -1"),
        (
            Function("mean, weight: NaN"),
            With(FunctionDefinition.Mean("CTV") with { Weight = double.NaN }),
            "NaN is out of range"
        ),
        (
            Function("mean, constraint: true"),
            With(FunctionDefinition.Mean("CTV") with { IsConstraint = true }),
            "needs a level"
        ),
        (
            Function("mean, nominal: true, percentile: 80 %"),
            With(FunctionDefinition.Mean("CTV") with { IsNominal = true, Percentile = 0.8 }),
            "has no percentile"
        ),
        (
            Function("fall-off, high: 10 Gy, low: 50 Gy, distance: 5 mm"),
            With(FunctionDefinition.DoseFallOff("CTV", 10, 50, 5)),
            "Swap them"
        ),
    ];

    public static TheoryData<int> BadValueRows => [.. Enumerable.Range(0, BadValues.Length)];

    [Theory]
    [MemberData(nameof(BadValueRows))]
    public void ABadValueIsRefusedInTheSameWords(int row)
    {
        (string yaml, Protocol code, string says) = BadValues[row];

        AssertSameRefusal(Samples.Least + yaml, line: 4, code, says);
    }

    [Theory]
    [InlineData(0, 30, "cannot be 0 Gy")]
    [InlineData(-2, 30, "is negative")]
    [InlineData(60, 101, "from 1 to 100")]
    [InlineData(50, 25, "CTV has 30")]
    public void ABadPrescriptionIsRefusedInTheSameWords(int doseGy, int fractions, string says) =>
        AssertSameRefusal(
            $$"""
            prescription:
              - { target: CTV, dose: 60 Gy, fractions: 30 }
              - { target: Nodes, dose: {{doseGy}} Gy, fractions: {{fractions}} }
            goals: { structure: CTV, goal: Dmean }
            """,
            line: 3,
            Least with { Prescriptions = [.. Least.Prescriptions, new("Nodes", doseGy, fractions)] },
            says
        );

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    [InlineData(double.MinValue)]
    public void NoNumberMayBeNaNOrBoundless(double bad)
    {
        Protocol[] protocols =
        [
            Least with { GridMm = bad },
            Least with { Prescriptions = [new("CTV", bad, 30)] },
            Least with { Optimization = new() { Percentile = bad } },
            Least with { Engine = ProtonEngine.MonteCarlo, MonteCarloUncertainty = bad },
            With(new Uncertainty { SystematicSdMm = new(1, 1, bad) }),
            With(new Uncertainty { RandomSdMm = bad }),
            With(new Uncertainty { RangeSd = bad }),
            With(Coverage with { Probability = bad }),
            With(new StructureDefinition("A") { MarginMm = bad }),
            With(new StructureDefinition("A") { AlphaBetaGy = bad }),
            With(OneBeam with { IsocentreMm = new(bad, 0, 0) }),
            With(OneBeam with { SpotSpacingMm = bad }),
            With(new PbsSettings(new PbsBeamSettings(0, bad))),
            With(new VmatSettings(new ArcSettings(bad, 0, true))),
            With(OneArc with { Arcs = [OneArc.Arcs[0] with { CollimatorDegrees = bad }] }),
            With(OneArc with { LongestSeconds = bad }),
            With(FunctionDefinition.MinDvh("CTV", bad, "95 %")),
            With(FunctionDefinition.MinEud("CTV", 50, bad)),
            With(FunctionDefinition.DoseFallOff("CTV", 50, 10, bad)),
        ];

        Assert.All(protocols, protocol => Assert.StartsWith("protocol", BadInput.Message(protocol.Validate)));
    }

    [Fact]
    public void NullsEmptyListsAndUnknownChoicesAreRefused()
    {
        Assert.Contains("Goals is null", BadInput.Message(() => Least with { Goals = null! }));
        Assert.Contains("entry that is null", BadInput.Message(() => Least with { Goals = [null!] }));
        Assert.Contains("Uncertainty is null", BadInput.Message(() => Least with { Uncertainty = null! }));
        Assert.Contains("not a goal", BadInput.Message(() => ClinicalGoal.Parse("CTV", null!)));
        Assert.Contains("whole structure", BadInput.Message(() => FunctionDefinition.MaxDvh("CTV", 5, "120 %")));
        Assert.Contains("name is empty", BadInput.Message(With(Coverage with { Structure = null! }).Validate));
        Assert.Contains("name is empty", BadInput.Message(With(new StructureDefinition(null!)).Validate));
        Assert.Contains("not available", BadInput.Message(With(Coverage with { Scale = (GoalScale)9 }).Validate));
        Assert.Matches("(?s)2 mistakes.*no 'prescription'.*no 'goals'", BadInput.Message(new Protocol().Validate));
    }

    [Fact]
    public void AValueThatCannotBeReadIsOneMistakeAndHidesNoOther()
    {
        string message = BadInput.Message(() =>
            Parse(Samples.Least.Replace("30", "many") + "grid: 20 mm\n" + Arcs.Replace("179", "east") + " }")
        );

        Assert.Matches("(?s)has 3 mistakes.*line 1: fractions.*line 4: grid.*line 5: stop", message);
    }

    [Fact]
    public void CodeSaysWhatAFileSays()
    {
        Protocol code = new(new Prescription("CTV", 60, 30), new Prescription("Nodes", 54, 30))
        {
            Name = "p",
            Structures = [new("Rim", "Stem", "BRSTEM") { MarginMm = -2, Minus = ["CTV"], AlphaBetaGy = 2 }],
            Uncertainty = new() { SystematicSdMm = new(1, 1.5, 2), RandomSdMm = 2, RangeSd = 0.0153 },
            Delivery = new PbsSettings(new PbsBeamSettings(-90, 10) { RangeShifter = RangeShifterUse.Never }),
            Goals = [Coverage, ClinicalGoal.Parse("Rim", "Dmax < 50Gy") with { Priority = 2, Scale = GoalScale.Bed }],
            Functions = [FunctionDefinition.MaxDvh("Rim", 50, "2 cc") with { Weight = 10 }],
            Optimization = new() { Method = PlanningMethod.WorstCase, Courses = 200, Seed = 7 },
            Evaluation = new() { Courses = 300 },
            Engine = ProtonEngine.MonteCarlo,
            MonteCarloUncertainty = 0.02,
            GridMm = 3,
        };
        const string File = """
            prescription: [{ target: CTV, dose: 60 Gy, fractions: 30 }, { target: Nodes, dose: 54 Gy, fractions: 30 }]
            structures: { Rim: { from: [Stem, BRSTEM], margin: -2 mm, minus: CTV, alpha-beta: 2 Gy } }
            uncertainty: { systematic-sd: [1 mm, 1.5 mm, 2 mm], random-sd: 2 mm, range-sd: 1.53 % }
            delivery: { technique: pbs, beams: { gantry: 270, couch: 10, range-shifter: never } }
            goals:
              - { structure: CTV, goal: D95% >= 57 Gy }
              - { structure: Rim, goal: Dmax <= 48 Gy, priority: 2, scale: bed }
            functions: { structure: Rim, type: max-dvh, dose: 50 Gy, volume: 2 cc, weight: 10 }
            optimization: { method: worst-case, courses: 200, seed: 7 }
            evaluation: { courses: 300 }
            engine: monte-carlo
            monte-carlo: { uncertainty: 2 % }
            grid: 3 mm
            """;

        code = code.WithGoal(1, goal => goal.WithText("Dmax <= 48 Gy"));

        code.Validate();
        Assert.Equal(ProtocolFile.Format(Parse(File)), ProtocolFile.Format(code));
    }

    [Fact]
    public void TheTechniquesDefaultsApplyWheneverItIsSet()
    {
        static int Divisions(Protocol protocol) => protocol.Optimization.Sampling.ScenarioDoses.Divisions;
        Protocol seeded = With(OneBeam) with { Optimization = With(OneBeam).Optimization with { Seed = 4 } };
        Protocol arcs = seeded with { Delivery = OneArc };

        Assert.Equal((2, 3, 2), (Divisions(seeded), Divisions(arcs), Divisions(arcs with { Delivery = OneBeam })));
        Assert.Equal(
            ProtocolFile.Format(Parse($"{Samples.Least}{Arcs} }}\noptimization: {{ seed: 4 }}")),
            ProtocolFile.Format(arcs)
        );
    }

    [Fact]
    public void AProtocolDoesNotChangeWithTheListItWasMadeFrom()
    {
        List<ClinicalGoal> goals = [Coverage];
        Protocol protocol = Least with { Goals = goals };

        goals.Clear();

        Assert.Equal([Coverage], protocol.Goals);
        Assert.Throws<NotSupportedException>(() => ((IList<ClinicalGoal>)protocol.Goals)[0] = Coverage);
    }

    private static void AssertSameRefusal(string yaml, int line, Protocol code, string says)
    {
        string ofFile = BadInput.Message(() => Parse(yaml));
        string ofCode = BadInput.Message(code.Validate);

        Assert.Contains(says, ofCode);
        Assert.Equal($"p.yaml, line {line}: {ofCode.Split(": ", 2)[1]}", ofFile);
    }

    private static Protocol Parse(string text) => ProtocolFile.Parse("p.yaml", text);

    private static string Goal(string keys) => $"  - {{ structure: CTV, goal: Dmean, {keys} }}";

    private static string Function(string keys) => $"functions: {{ structure: CTV, type: {keys} }}";

    private static Protocol With(Uncertainty errors) => Least with { Uncertainty = errors };

    private static Protocol With(ClinicalGoal goal) => Least with { Goals = [goal] };

    private static Protocol With(StructureDefinition structure) => Least with { Structures = [structure] };

    private static Protocol With(DeliverySettings delivery) => Least with { Delivery = delivery };

    private static Protocol With(FunctionDefinition function) => Least with { Functions = [function] };
}
