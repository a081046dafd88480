using System.Numerics;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.IO.Dicom.Codec;
using Centile.IO.Results;
using Centile.Tests.Dicom;

namespace Centile.Tests.Importing;

/// <summary>A linear dose, stored in ways that must not change it. Turns are made by System.Numerics.</summary>
public sealed class DoseFormTests : IDisposable
{
    private const string Mean = "uncertainty: { systematic-sd: 1 mm }\ngoals: [{ structure: CTV, goal: Dmean }]\n";
    private const string OtherFrame = "1.5";

    private static readonly Matrix4x4 Move =
        Matrix4x4.CreateFromYawPitchRoll(0.2f, -0.1f, 0.5f) * Matrix4x4.CreateTranslation(4, -7, 3);

    private readonly Clinic clinic = new();

    private TestScan Scan => clinic.Scan;

    public void Dispose() => clinic.Dispose();

    [Theory]
    [InlineData(0.1, 0, 0)]
    [InlineData(0, 0, 2)]
    [InlineData(20, -30, 40)]
    [InlineData(90, 0, 0)]
    [InlineData(90, 0, 90)]
    public void AnObliqueGridIsReadWhereItLies(double yaw, double pitch, double roll)
    {
        static float Radians(double degrees) => (float)double.DegreesToRadians(degrees);
        clinic.With(Oblique(Matrix4x4.CreateFromYawPitchRoll(Radians(yaw), Radians(pitch), Radians(roll))));

        AssertIsTheRamp(clinic.Evaluate(Mean));
        Assert.Equal(Ramp(new(9, 4, -5)), clinic.Files.ReadDose("case/0.dcm").Sample(new(9, 4, -5)), 0.01);
    }

    [Fact]
    public void TheCornersRoundAnObliqueGridAreNotCovered()
    {
        // The grid ends at x + y = 19, which halves the organ. The box round it holds all of that.
        Matrix4x4 turn =
            Matrix4x4.CreateTranslation(19 / MathF.Sqrt(2) - 42, 0, 0) * Matrix4x4.CreateRotationZ(MathF.PI / 4);

        RunResult result = clinic.With(Oblique(turn)).Evaluate("goals: [{ structure: Organ, goal: Dmean }]");

        Assert.Matches(@"covers (4[5-9]|5[0-5])\.\d % of 'Organ'", string.Join('\n', result.Warnings));
    }

    [Theory]
    [InlineData("direct")]
    [InlineData("reversed")]
    [InlineData("two matrices")]
    [InlineData("chain")]
    public void ARigidRegistrationBringsADoseToTheStructures(string form)
    {
        Matrix4x4.Invert(Move, out Matrix4x4 back);
        Matrix4x4 half = Matrix4x4.CreateRotationX(1) * Matrix4x4.CreateTranslation(0, 9, 0);
        Matrix4x4.Invert(half, out Matrix4x4 halfBack);
        DataSet[] registrations = form switch
        {
            "direct" => [Registration(Scan.Frame, OtherFrame, Move)],
            "reversed" => [Registration(OtherFrame, Scan.Frame, back)],
            "two matrices" => [Registration(Scan.Frame, OtherFrame, half, halfBack * Move)],
            _ => [Registration("1.6", OtherFrame, half), Registration(Scan.Frame, "1.6", halfBack * Move)],
        };

        RunResult result = clinic
            .With([Elsewhere().Of(Scan.Plan(TestPlans.PhotonBeam(1))), .. registrations])
            .Evaluate(Mean);

        AssertIsTheRamp(result);
        Assert.Contains(result.Warnings, warning => warning.Contains("by the rigid registration"));
        Assert.Equal(Scan.Frame, clinic.SavedDose().Text(Tags.FrameOfReferenceUID));
        Assert.Equal(50, DicomCase.Load(clinic.Files["case"]).Doses[0].Read().AtGy(new(2, -3, 2)), 0.01);
    }

    [Fact]
    public void ARegistrationThatIsMissingScaledOrContradictedIsRefused()
    {
        DataSet deformable = Scan.Object("1.2.840.10008.5.1.4.1.1.66.3", "REG");
        DataSet scaled = Registration(Scan.Frame, OtherFrame, Matrix4x4.CreateScale(1.02f));
        DataSet[] rivals =
        [
            Registration(Scan.Frame, OtherFrame, Move),
            Registration(Scan.Frame, OtherFrame, Matrix4x4.Identity),
        ];

        Assert.Contains("export the rigid registration", clinic.With(Elsewhere()).Refusal(Mean));
        Assert.Contains("A deformable one", clinic.With(Elsewhere(), deformable).Refusal(Mean));
        Assert.Contains("is not rigid", clinic.With(Elsewhere(), scaled).Refusal(Mean));
        Assert.Contains("differently", clinic.With([Elsewhere(), .. rivals]).Refusal(Mean));
    }

    [Fact]
    public void BeamDosesOnDifferentGridsAreAdded()
    {
        DataSet plan = Scan.Plan(TestPlans.PhotonBeam(1), TestPlans.PhotonBeam(2));
        TestScan finer = Scan with { PixelMm = new(3, 2, 0) };

        AssertIsTheRamp(
            clinic
                .With(plan, Scan.Dose(at => 0.6 * Ramp(at)).Of(plan, 1), finer.Dose(at => 0.4 * Ramp(at)).Of(plan, 2))
                .Evaluate(Mean)
        );
    }

    [Fact]
    public void FilesThatHoldNoDoseVolumeArePassedOver()
    {
        DataSet histograms = new()
        {
            Scan.Object(SopClass.Dose, "RTDOSE"),
            {
                Tags.DVHSequence,
                new DataSet { { Tags.DoseUnits, "GY" } }
            },
        };
        Assert.Contains("only DVHs", clinic.With(histograms).Refusal(Mean));
        clinic.With(
            histograms,
            Scan.Dose(Ramp),
            (Scan with { SliceZMm = [0] }).Dose(Ramp),
            Scan.Dose(_ => 1).Typed("ERROR")
        );

        AssertIsTheRamp(clinic.Evaluate(Mean));
        Assert.Contains("0.dcm holds only DVHs", Workspace.Succeed("inspect", clinic.Files["case"]).Error);
        Assert.Contains("only DVHs", clinic.Refusal(Mean, "--dose", "0.dcm"));
    }

    [Fact]
    public void AnEffectivePhotonDoseIsNeverTakenForAPhysicalOne()
    {
        DataSet plan = Scan.Plan(TestPlans.PhotonBeam(1));
        clinic.WithCt().With(plan, Scan.Dose(Ramp).Of(plan).Typed("EFFECTIVE"));
        const string Eqd2 =
            "structures: { CTV: { alpha-beta: 3 Gy } }\ngoals: [{ structure: CTV, goal: Dmean, scale: eqd2 }]";

        RunResult result = clinic.Evaluate(Mean, "--dose", "1.dcm");

        Assert.Contains(result.Warnings, warning => warning.Contains("photon dose is marked EFFECTIVE"));
        Assert.Equal("EFFECTIVE", clinic.SavedDose().Code(Tags.DoseType));
        Assert.Contains("convert it again", clinic.Refusal(Eqd2, "--dose", "1.dcm"));
        Assert.Contains("a recomputed one is physical", clinic.Refusal(Mean, "--anchor"));
    }

    [Theory]
    [InlineData("PHYSICAL", "--dose", "1.dcm")]
    [InlineData("PHYSICAL", "--anchor")]
    [InlineData("EFFECTIVE", "--plan", "0.dcm")]
    public void ASavedDoseHasTheTypeOfItsValues(string type, params string[] options)
    {
        DataSet plan = Scan.Plan(TestPlans.ProtonBeam(1));

        clinic
            .WithCt()
            .With(plan, Scan.Dose(Ramp).Of(plan))
            .Evaluate("engine: pencil-beam\ngoals: [{ structure: CTV, goal: Dmean }]", options);

        Assert.Equal(type, clinic.SavedDose().Code(Tags.DoseType));
        Assert.Equal(
            type,
            new StoredDose(
                new(clinic.Files["run/maps"], "p10.dcm", new FileInfo(clinic.Files["run/maps/p10.dcm"]).Length)
            ).DoseType
        );
    }

    private static double Ramp(Vec3 at) => 50 + 0.3 * (at.X - 2) + 0.1 * (at.Y + 3) + 0.2 * (at.Z - 2);

    private static Vec3 Moved(Vec3 at, Matrix4x4 move) => Vec3.From(Vector3.Transform(at.ToVector3(), move));

    /// <summary>System.Numerics multiplies rows by its matrices, and DICOM columns.</summary>
    private DataSet Registration(string ownFrame, string otherFrame, params Matrix4x4[] matrices)
    {
        static DataSet Matrix(Matrix4x4 move) =>
            new()
            {
                {
                    Tags.FrameOfReferenceTransformationMatrix,
                    Enumerable.Range(0, 16).Select(at => (double)move[at % 4, at / 4]).ToArray()
                },
            };
        static DataSet Item(string frame, Matrix4x4[] moves) =>
            new()
            {
                { Tags.FrameOfReferenceUID, frame },
                {
                    Tags.MatrixRegistrationSequence,
                    new DataSet { { Tags.MatrixSequence, moves.Select(Matrix) } }
                },
            };

        return new()
        {
            (Scan with { Frame = ownFrame }).Object("1.2.840.10008.5.1.4.1.1.66.1", "REG"),
            { Tags.RegistrationSequence, new[] { Item(ownFrame, [Matrix4x4.Identity]), Item(otherFrame, matrices) } },
        };
    }

    private DataSet Elsewhere() => (Scan with { Frame = OtherFrame }).Dose(at => Ramp(Moved(at, Move)));

    private DataSet Oblique(Matrix4x4 turn)
    {
        DataSet dose = Scan.Dose(at => Ramp(Moved(at, turn)));
        Vec3 firstMm = Moved(ImagePlane.ReadPoint(dose, Tags.ImagePositionPatient), turn);
        dose.Add(Tags.ImagePositionPatient, firstMm.X, firstMm.Y, firstMm.Z);
        dose.Add(Tags.ImageOrientationPatient, turn.M11, turn.M12, turn.M13, turn.M21, turn.M22, turn.M23);
        return dose;
    }

    /// <summary>Also under shifts, which are in the patient's axes and not in the grid's.</summary>
    private void AssertIsTheRamp(RunResult result)
    {
        Assert.Equal(50, result.Goals[0].Nominal, 0.01);
        Assert.All(clinic.Courses(), course =>
            Assert.Equal(50 + 0.3 * course[1] + 0.1 * course[2] + 0.2 * course[3], course[^1], 0.01)
        );
    }
}
