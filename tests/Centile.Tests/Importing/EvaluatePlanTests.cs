using Centile.Anatomy;
using Centile.Delivery;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.IO.Dicom.Codec;
using Centile.IO.Machines;
using Centile.IO.Runs;
using Centile.Numerics;
using Centile.Tests.Dicom;

namespace Centile.Tests.Importing;

public sealed class EvaluatePlanTests : IDisposable
{
    private const string Mean = "goals: [{ structure: CTV, goal: Dmean }]\n";
    private const string Shifted = "uncertainty: { systematic-sd: [2 mm, 0 mm, 0 mm] }\n" + Mean;

    private readonly Clinic clinic = new();

    public void Dispose() => clinic.Dispose();

    /// <summary>
    /// At gantry 0 the beam comes from the ceiling, and at 90 from the right of one who faces the gantry. x is the
    /// patient's left and y the back.
    /// </summary>
    [Theory]
    [InlineData("HFS", "-y", "+x")]
    [InlineData("HFP", "+y", "-x")]
    [InlineData("FFS", "-y", "-x")]
    [InlineData("FFP", "+y", "+x")]
    [InlineData("HFDL", "-x", "-y")]
    [InlineData("HFDR", "+x", "+y")]
    [InlineData("FFDL", "-x", "+y")]
    [InlineData("FFDR", "+x", "-y")]
    public void BeamsEnterFromTheSideThatIec61217Gives(string position, string atGantry0, string atGantry90)
    {
        using Clinic lying = new(position);
        lying.WithCt();
        foreach ((double gantry, string side) in new[] { (0, atGantry0), (90, atGantry90) })
        {
            // Protons of 80 MeV stop after 52 mm, short of the far side.
            lying.With(lying.Scan.Plan(TestPlans.ProtonBeam(1, gantry)));
            Volume dose = Dose(lying, "--grid", "3mm");

            Dictionary<string, float> skin = new()
            {
                ["+x"] = dose.Sample(new(28, 0, 0)),
                ["-x"] = dose.Sample(new(-28, 0, 0)),
                ["+y"] = dose.Sample(new(0, 28, 0)),
                ["-y"] = dose.Sample(new(0, -28, 0)),
            };
            Assert.Equal(side, Assert.Single(skin, place => place.Value > 0.05 * dose.Values.Max()).Key);
        }
    }

    [Fact]
    public void AnUnknownMachineIsNamedAndASubstituteNeedsANormalisation()
    {
        clinic
            .WithCt()
            .With(clinic.Scan.Plan(new DataSet { TestPlans.ProtonBeam(1), { Tags.TreatmentMachineName, "TR3" } }));

        Assert.Matches(
            "machine 'TR3'.*--machine generic-proton",
            clinic.Refusal("delivery: { technique: pbs, machine: generic-proton, beams: [{ gantry: 0 }] }\n" + Mean)
        );
        Assert.Contains("Add --normalize", clinic.Refusal(Mean, "--machine", "generic-proton"));
        Assert.Contains("which generic-6mv cannot deliver", clinic.Refusal(Mean, "--machine", "generic-6mv"));
        RunResult result = clinic.Evaluate(
            "goals: [{ structure: CTV, goal: D50% }]",
            "--machine",
            "generic-proton",
            "--normalize",
            "prescription"
        );

        Assert.Equal(50, result.Goals[0].Nominal, 0.01);
        Assert.Contains(result.Notes, note =>
            note.StartsWith(
                "Normalised so that CTV D50% = 50 Gy: the plan's MU were multiplied by",
                StringComparison.Ordinal
            )
        );
        Assert.Contains(result.Warnings, warning => warning.Contains("for 'TR3' and was recomputed on generic-proton"));
    }

    [Fact]
    public void TheOwnMachineAndCalibrationDecideTheDose()
    {
        ProtonMachine twice = ProtonMachine.Generic with
        {
            Name = "TR3",
            BeamData =
            [
                .. ProtonMachine.Generic.BeamData.Select(row => row with { ProtonsPerMu = 2 * row.ProtonsPerMu }),
            ],
        };
        double generic = clinic
            .WithCt()
            .With(clinic.Scan.Plan(TestPlans.ProtonBeam(1)))
            .Evaluate(Mean)
            .Goals[0]
            .Nominal;
        clinic.With(clinic.Scan.Plan(new DataSet { TestPlans.ProtonBeam(1), { Tags.TreatmentMachineName, "tr3" } }));
        string machine = clinic.Files.Write("tr3.yaml", MachineFile.Write(twice).ToYaml());
        string dense = clinic.Files.Write(
            "ct.yaml",
            MachineFile.Write(new CtCalibration([(-1000, 0, 0), (0, 1, 1.08), (1000, 1.6, 1.6)])).ToYaml()
        );

        Assert.Equal(
            2,
            clinic
                .Evaluate("delivery: { technique: pbs, machine: tr3.yaml, beams: [{ gantry: 0 }] }\n" + Mean)
                .Goals[0]
                .Nominal / generic,
            1e-4
        );

        // 8 % more stopping power is a range error of 1 / 1.08 − 1.
        Volume calibrated = Dose(clinic, "--machine", machine, "--ct-calibration", dense),
            shortened = Dose(clinic, "--machine", machine, "--range-error", "-7.4074");
        Assert.InRange(new GammaTest(0.02, 0.3).PassRate(shortened, calibrated, _ => true, new Workers(1)), 0.99, 1);
        Assert.InRange(
            new GammaTest(0.02, 0.3).PassRate(shortened, Dose(clinic, "--machine", machine), _ => true, new Workers(1)),
            0,
            0.8
        );
    }

    [Fact]
    public void TheExportedDoseIsComparedAndCanBeTheAnchor()
    {
        DataSet plan = clinic.Scan.Plan(TestPlans.ProtonBeam(1));
        Dose(clinic.WithCt().With(plan), "--grid", "6mm");
        clinic.Files.Write("case/theirs.dcm", File.ReadAllBytes(clinic.Files["dose.dcm"]));
        RunResult same = clinic.Evaluate(Shifted, "--plan", "0.dcm");
        clinic.Files.Write("case/theirs.dcm", DicomWriter.Write(clinic.Scan.Dose(_ => 60).Of(plan)));

        RunResult anchored = clinic.Evaluate(Shifted, "--anchor");

        Assert.Contains(same.Notes, note =>
            note.StartsWith("Gamma against the exported dose: 100.0 %", StringComparison.Ordinal)
            && note.Contains("--anchor")
        );
        Assert.Contains(anchored.Warnings, warning =>
            warning.Contains("passes the gamma test against the exported one in only")
        );
        Assert.Equal(60, anchored.Goals[0].Nominal, 0.005);
        Assert.Equal(
            same.Goals[0].PercentileValue - same.Goals[0].Nominal,
            anchored.Goals[0].PercentileValue - 60,
            0.01
        );
    }

    [Fact]
    public void APlanWithAndWithoutBolusIsTheSumOfItsBeams()
    {
        using Clinic padded = new()
        {
            Structures =
            [
                .. clinic.Structures,
                new("Bolus", "BOLUS", TestRoi.Prism(-30, 30, -40, -30, clinic.Scan.SliceZMm))
                {
                    Override = ("REL_MASS_DENSITY", 1),
                },
            ],
        };
        DataSet bare = TestPlans.ProtonBeam(1),
            covered =
                new()
                {
                    TestPlans.ProtonBeam(2),
                    {
                        Tags.ReferencedBolusSequence,
                        new DataSet { { Tags.ReferencedROINumber, 14 } }
                    },
                };
        static double MeanGy(Clinic where, params DataSet[] beams) =>
            where.WithCt().With(where.Scan.Plan(beams)).Evaluate(Mean).Goals[0].Nominal;

        (double withoutGy, double withGy) = (MeanGy(clinic, bare), MeanGy(padded, covered));

        // The bolus pulls the Bragg peak of 70 MeV up towards the CTV.
        Assert.InRange(withGy / 2 / withoutGy, 1.1, 2);
        Assert.Equal(1, MeanGy(padded, bare, covered) / (withoutGy + withGy), 1e-3);
    }

    [Fact]
    public void APhotonPlanThatCannotBeRecomputedSaysWhy()
    {
        DataSet beam = TestPlans.PhotonBeam(1);
        beam.Items(Tags.ControlPointSequence)[0].Add(Tags.NominalBeamEnergy, 15);

        Assert.Contains("no CT to recompute", clinic.With(clinic.Scan.Plan(beam)).Refusal(Mean));
        Assert.Contains(
            "photon plan. Remove range-sd",
            clinic.WithCt().Refusal("uncertainty: { range-sd: 2 % }\n" + Mean)
        );
        Assert.Matches("0.dcm: Beam 'B1' asks for 15 MV", clinic.Refusal(Mean));
    }

    [Fact]
    public void APlanThatCentileExportedEvaluatesToItsOwnResult()
    {
        const string Protocol = """
            uncertainty: { systematic-sd: [1 mm, 0 mm, 0 mm] }
            delivery: { technique: pbs, machine: own.yaml, beams: [{ gantry: 40, couch: 10 }] }
            optimization: { method: margin, iterations: 15 }
            evaluation: { courses: 100 }
            structures: { Organ: { from: Organ, margin: 4 mm } }
            goals: [{ structure: CTV, goal: D95% >= 47.5 Gy }, { structure: Organ, goal: Dmean }]
            """;
        ProtonMachine own = ProtonMachine.Generic with
        {
            Name = "Room 2",
            BeamData =
            [
                .. ProtonMachine.Generic.BeamData.Select(row =>
                    row with
                    {
                        EnergyMeV = row.EnergyMeV + 5,
                        ProtonsPerMu = row.ProtonsPerMu / 20,
                    }
                ),
            ],
            RangeShifters = [new("Thick", 55)],
            CtCalibration = new([(-1000, 0, 0), (0, 1, 1.08), (1000, 1.6, 1.6)]),
        };
        clinic.WithCt().With().Files.Write("own.yaml", MachineFile.Write(own).ToYaml());
        Workspace.Succeed(
            "plan",
            clinic.Files.Write("protocol.yaml", Clinic.Prescription + Protocol),
            "--case",
            clinic.Files["case"],
            "--out",
            clinic.Files["planned"]
        );

        RunResult again = clinic.Evaluate(
            Protocol,
            "--plan",
            clinic.Files["planned/dicom/plan.dcm"],
            "--courses",
            "100"
        );

        static IEnumerable<double> Values(RunResult result) =>
            result.Goals.SelectMany(goal => (double[])[goal.Nominal, goal.PercentileValue]);
        Assert.Equal(Values(RunResult.Read(clinic.Files["planned/result.json"])), Values(again), (a, b) =>
            Math.Abs(a - b) < 0.01
        );
        Assert.Contains(again.Notes, note =>
            note.StartsWith("Gamma against the exported dose: 100.0 %", StringComparison.Ordinal)
        );
        Assert.InRange(again.Goals[0].Nominal, 47, 52);
        Assert.Equal(
            ["Body", "CTV", "Organ", "Organ (derived)", "PTV of CTV"],
            DicomCase.Load(clinic.Files["planned/dicom"]).Structures.Select(structure => structure.Name)
        );
        Assert.DoesNotContain(again.Warnings, warning => warning.Contains("structure set"));
    }

    /// <summary>
    /// It is a verification plan: its three fields were turned to gantry 0 and aimed at the phantom's reference point,
    /// 25 mm below the CTV's centre.
    /// </summary>
    [Fact]
    public void TheHeadPhantomsPlanPeaksOnItsAxisAtTheDepthOfItsCtv()
    {
        DicomExport export = DicomExport.Open(SharedData.PathOf("cases/head-phantom.zip"));

        Outcome outcome = Workspace.Succeed(
            "dose",
            "--case",
            export.Path,
            "--plan",
            export.Plans[0].Path,
            "--machine",
            "generic-proton",
            "--grid",
            "5mm",
            "--out",
            clinic.Files["dose.dcm"]
        );

        Volume dose = DicomExport.Open(clinic.Files["dose.dcm"]).ChooseDose(null).Read();
        float maximumGy = dose.Values.Max();
        Vec3 CentreAbove(double share)
        {
            Vec3[] high =
            [
                .. Enumerable
                    .Range(0, dose.Grid.Count)
                    .Where(voxel => dose.Values[voxel] > share * maximumGy)
                    .Select(dose.Grid.Centre),
            ];
            return high.Aggregate((sum, point) => sum + point) / high.Length;
        }

        Box ctv = Region.Of(export.StructuresOnly.Structures.Single(structure => structure.Name == "CTV"), null).Bounds;
        Assert.InRange(double.Hypot(CentreAbove(0.5).X, CentreAbove(0.5).Z + 2.1), 0, 5);
        Assert.InRange(CentreAbove(0.9).Y, ctv.Min.Y + ctv.Size.Y / 4, ctv.Max.Y - ctv.Size.Y / 4);
        Assert.Contains("verification plan", outcome.Error);
    }

    private static Volume Dose(Clinic where, params string[] options)
    {
        Workspace.Succeed([
            "dose",
            "--case",
            where.Files["case"],
            "--plan",
            "0.dcm",
            "--out",
            where.Files["dose.dcm"],
            "--force",
            .. options,
        ]);
        return DicomExport.Open(where.Files["dose.dcm"]).ChooseDose(null).Read();
    }
}
