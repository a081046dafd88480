using Centile.Anatomy;
using Centile.Delivery;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.IO.Dicom.Codec;
using Centile.IO.Machines;
using Centile.IO.Results;
using Centile.Jobs;
using Centile.Tests.Dicom;

namespace Centile.Tests.Importing;

public sealed class EvaluatePlanTests : IDisposable
{
    private const string Mean = "goals: [{ structure: CTV, goal: Dmean }]\n";
    private const string Shifted = "uncertainty: { systematic-sd: [2 mm, 0 mm, 0 mm] }\n" + Mean;

    private readonly Clinic clinic = new();

    public void Dispose() => clinic.Dispose();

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
        clinic.WithCt().With(clinic.Scan.Plan(TestPlans.ProtonBeam(1)));
        double genericGy = clinic.Evaluate(Mean).Goals[0].Nominal;
        clinic.With(clinic.Scan.Plan(new DataSet { TestPlans.ProtonBeam(1), { Tags.TreatmentMachineName, "tr3" } }));
        string machine = clinic.Files.Write("tr3.yaml", MachineFile.Write(twice).ToYaml());
        string dense = clinic.Files.Write(
            "ct.yaml",
            MachineFile.Write(new CtCalibration([(-1000, 0, 0), (0, 1, 1.08), (1000, 1.6, 1.6)])).ToYaml()
        );

        RunResult own = clinic.Evaluate(
            "delivery: { technique: pbs, machine: tr3.yaml, beams: [{ gantry: 0 }] }\n" + Mean
        );
        Assert.Equal(2, own.Goals[0].Nominal / genericGy, 1e-4);

        // 8 % more stopping power is a range error of 1 / 1.08 − 1.
        Volume calibrated = clinic.Dose("--machine", machine, "--ct-calibration", dense);
        Volume shortened = clinic.Dose("--machine", machine, "--range-error", "-7.4074");
        double PassRate(Volume dose) => new GammaTest(0.02, 0.3).PassRate(shortened, dose, _ => true, new Workers(1));
        Assert.InRange(PassRate(calibrated), 0.99, 1);
        Assert.InRange(PassRate(clinic.Dose("--machine", machine)), 0, 0.8);
    }

    [Fact]
    public void TheExportedDoseIsComparedAndCanBeTheAnchor()
    {
        DataSet plan = clinic.Scan.Plan(TestPlans.ProtonBeam(1));
        clinic.WithCt().With(plan).Dose("--grid", "6mm");
        clinic.Files.Write("case/theirs.dcm", File.ReadAllBytes(clinic.Files["dose.dcm"]));
        const string ByPencilBeam = "engine: pencil-beam\n" + Shifted;
        RunResult same = clinic.Evaluate(ByPencilBeam, "--plan", "0.dcm");
        clinic.Files.Write("case/theirs.dcm", DicomWriter.Write(clinic.Scan.Dose(_ => 60).Of(plan)));

        RunResult anchored = clinic.Evaluate(ByPencilBeam, "--anchor");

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
    [Long]
    public void APlanWithAndWithoutBolusIsTheSumOfItsBeams()
    {
        TestRoi bolus = new("Bolus", "BOLUS", TestRoi.Prism(-30, 30, -40, -30, clinic.Scan.SliceZMm))
        {
            Override = ("REL_MASS_DENSITY", 1),
        };
        using Clinic padded = new() { Structures = [.. clinic.Structures, bolus] };
        DataSet bare = TestPlans.ProtonBeam(1);
        DataSet covered = TestPlans.ProtonBeam(2).WithBolus(14);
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
    [Long]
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
        static ProtonBeamData Altered(ProtonBeamData row) =>
            row with
            {
                EnergyMeV = row.EnergyMeV + 5,
                ProtonsPerMu = row.ProtonsPerMu / 20,
            };
        ProtonMachine own = ProtonMachine.Generic with
        {
            Name = "Room 2",
            BeamData = [.. ProtonMachine.Generic.BeamData.Select(Altered)],
            RangeShifters = [new("Thick", 55)],
            CtCalibration = new([(-1000, 0, 0), (0, 1, 1.08), (1000, 1.6, 1.6)]),
        };
        clinic.WithCt().With().Files.Write("own.yaml", MachineFile.Write(own).ToYaml());
        string protocol = clinic.Files.Write("protocol.yaml", Clinic.Prescription + Protocol);
        Workspace.Succeed("plan", protocol, "--case", clinic.Files["case"], "--out", clinic.Files["planned"]);
        string plan = clinic.Files["planned/dicom/plan.dcm"];

        RunResult again = clinic.Evaluate(Protocol, "--plan", plan, "--courses", "100");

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
}
