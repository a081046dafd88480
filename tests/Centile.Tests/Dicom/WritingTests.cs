using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Centile.Anatomy;
using Centile.Delivery;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.IO.Dicom.Codec;
using Centile.IO.Protocols;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.Tests.Dicom;

public sealed class WritingTests
{
    private static readonly VoxelGrid Grid = new(new(-100 / 3.0, -1e-7, 7.1), new(2 / 3.0, 1.5, 2.5), 6, 5, 4);
    private static readonly Volume Dose = Grid.Sampling(TestScan.DoseRampGy);

    private static readonly Contour[] Triangles =
    [
        .. Enumerable
            .Range(0, 2)
            .Select(z => new Contour(Grid.Centre(0, 0, z).Z, [new(-33, 0), new(-30.1f, 1 / 3f), new(-32, 5)])),
    ];

    private static readonly PatientCase Phantom = new(
        "phantom",
        "1",
        new(Grid, [.. Dose.Values.Select(gy => (short)(gy * 10 - 1000))], PatientPosition.FeetFirstProne),
        [
            new("Kropp ÅÄÖ", StructureRole.External, Triangles),
            new("Bolus", StructureRole.Bolus, Triangles)
            {
                Override = new()
                {
                    DensityGPerCc = 1.02,
                    ElectronDensity = 0.99,
                    ExcitationEv = 70,
                },
            },
            new("Empty", StructureRole.Other, []),
        ]
    );

    private static readonly PbsPlan Protons = new(
        "generic-proton",
        30,
        PatientPosition.FeetFirstProne,
        [
            new(
                "Left",
                90,
                350,
                new(1.5, -2, 3),
                [
                    new(120.5, null, [new(-5, 2.5f, 1.25), new(0, 0, 2)]),
                    new(80, new("RS45", 45, 210), [new(3, 4, 0.75)]),
                ]
            ),
            new("Right", 270, 0, new(1.5, -2, 3), [new(100, null, [new(1, 1, 8)])]),
        ]
    );

    private static readonly PhotonPlan Photons = new(
        "generic-6mv",
        35,
        PatientPosition.FeetFirstProne,
        [
            new(
                "Arc",
                10,
                new(1.5, -2, 3),
                [-10, 0, 10],
                [
                    new(0, 358, 30, new(-20, 21, -10, 9), [-5, -6, 7, 8])
                    {
                        Rotation = GantryRotation.Clockwise,
                        DoseRateMuPerMin = 600,
                    },
                    new(16, 0, 30, new(-20, 21, -10, 9), [-4, -6, 7.5, 8])
                    {
                        Rotation = GantryRotation.Clockwise,
                        DoseRateMuPerMin = 300,
                    },
                    new(64, 2, 30, new(-20, 21, -10, 9), [-3, -6, 7, 9]) { DoseRateMuPerMin = 300 },
                ]
            ),
        ]
    );

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void DciodvfyFindsNoErrorInAnyObjectAndDcentvfyNoneBetweenThem(bool protons)
    {
        using TestExport export = Written(protons ? Protons : Photons);

        foreach (string file in export.Files)
            Assert.DoesNotContain("Error", Tool.Run("dciodvfy", file));
        Assert.DoesNotContain("Error", Tool.Run("dcentvfy", export.Files));
    }

    [Fact]
    public void PlastimatchReadsTheSameDosesInTheSamePlace()
    {
        using TestExport export = Written(Protons);

        string dicom = Path.Join(export.Folder, "dose.dcm");
        Tool.Run("plastimatch", "convert", "--input", dicom, "--output-dose-img", export.Beside("dose.mha"));

        byte[] image = File.ReadAllBytes(export.Beside("dose.mha"));
        int start = image.Length - sizeof(float) * Grid.Count;
        string header = Encoding.ASCII.GetString(image, 0, start);
        double[] Field(string name)
        {
            string[] words = Regex.Match(header, $"{name} = (.*)").Groups[1].Value.Split(' ');
            return [.. words.Select(word => double.Parse(word, CultureInfo.InvariantCulture))];
        }

        static bool Near(double a, double b) => Math.Abs(a - b) < 1e-4;
        Assert.Equal([6, 5, 4], Field("DimSize"));
        Assert.Equal([1, 0, 0, 0, 1, 0, 0, 0, 1], Field("TransformMatrix"));
        Assert.Equal([-100 / 3.0, 0, 7.1], Field("Offset"), Near);
        Assert.Equal([2 / 3.0, 1.5, 2.5], Field("ElementSpacing"), Near);
        Assert.Equal(Dose.Values, MemoryMarshal.Cast<byte, float>(image.AsSpan(start)).ToArray(), IsSameDose);
    }

    [Fact]
    public void AnIonPlanHasItsSnoutMagnetsSpotWidthsAndDoseReference()
    {
        SpotGaussian oval = new(new(3, 0.003), new(5, 0.003));
        ProtonMachine machine = ProtonMachine.Generic with
        {
            BeamData = [.. ProtonMachine.Generic.BeamData.Select(row => row with { Core = oval })],
        };

        DataSet plan = WrittenPlan(Protons, machine);

        Assert.Equal(60, plan.Items(Tags.DoseReferenceSequence)[0].Number(Tags.TargetPrescriptionDose));
        double fractionGy = plan.Descend(Tags.FractionGroupSequence, Tags.ReferencedBeamSequence)
            .Sum(beam => beam.RequiredNumber(Tags.BeamDose));
        Assert.Equal(60, Protons.Fractions * fractionGy, 1e-6);
        foreach (DataSet beam in plan.Items(Tags.IonBeamSequence))
        {
            IReadOnlyList<DataSet> points = beam.Items(Tags.IonControlPointSequence);
            Assert.Single(beam.Items(Tags.SnoutSequence));
            Assert.True(points[0].Number(Tags.SnoutPosition) > 0);
            Assert.Equal(
                [2000, 2400],
                points[0]
                    .Items(Tags.LateralSpreadingDeviceSettingsSequence)
                    .Select(magnet => magnet.Number(Tags.IsocenterToLateralSpreadingDeviceDistance))
            );
            Assert.Equal([7.0645, 11.7741], points[0].Numbers(Tags.ScanningSpotSize), (a, b) => Math.Abs(a - b) < 1e-3);
            Assert.Equal(
                1,
                points[^1]
                    .Items(Tags.ReferencedDoseReferenceSequence)[0]
                    .Number(Tags.CumulativeDoseReferenceCoefficient)
            );
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void EverythingReadsBackAsItWas(bool protons)
    {
        TreatmentPlan plan = protons ? Protons : Photons;
        using TestExport export = Written(plan);
        DicomExport read = export.Open();

        BeamGroup group = Assert.Single(read.BeamsOf(read.ChoosePlan(null)).Groups);

        Assert.Equal(Text(plan), Text(group.Plan));
        Assert.Equal(Phantom.Ct!.Hounsfield, group.Case.Ct!.Hounsfield);
        Assert.Equal(Phantom.Structures.Select(Summary), group.Case.Structures.Select(Summary));
        Assert.Equal(Dose.Values, read.ChooseDose(null).Read().Values, IsSameDose);
        Assert.Equal((plan.Fractions, protons), (read.ChooseDose(null).Fractions, read.ChooseDose(null).IsProton));
        Assert.Empty(read.Warnings);

        static string Summary(Structure structure) =>
            $"{structure.Name} {structure.Role} {structure.Override} "
            + $"{string.Join<Vector2>(' ', structure.Contours.SelectMany(contour => contour.VerticesMm))}";
    }

    [Fact]
    public void APlanJoinsTheCtsPatientStudyAndFrameWithFreshLinkedUids()
    {
        using TestExport source = new([.. new TestScan().Ct(), new TestScan().Structures()]);
        DataSet[] Write() =>
            [
                .. DicomOutput
                    .ForPlan(Protons, Dose, source.Open().Context, structures: Phantom.Structures)
                    .Select(file => DicomReader.Read(file.Content, file.Name)),
            ];

        DataSet[] written = Write();

        Tag[] shared = [Tags.PatientName, Tags.PatientID, Tags.StudyInstanceUID, Tags.FrameOfReferenceUID];
        Assert.All(written, content => Assert.Equal(["Doe^Jane", "A", "1.2.4", "1.2.3"], shared.Select(content.Text)));
        Tag[] fresh = [Tags.SOPInstanceUID, Tags.SeriesInstanceUID];
        HashSet<string> uids = [.. written.Concat(Write()).SelectMany(content => fresh.Select(content.Text))];
        Assert.Equal(12, uids.Count);
        Assert.Equal(
            written[0].Text(Tags.SOPInstanceUID),
            written[1].Items(Tags.ReferencedStructureSetSequence)[0].Text(Tags.ReferencedSOPInstanceUID)
        );
        Assert.Equal(
            written[1].Text(Tags.SOPInstanceUID),
            written[2].Items(Tags.ReferencedRTPlanSequence)[0].Text(Tags.ReferencedSOPInstanceUID)
        );
        Assert.Equal("UNAPPROVED", written[1].Text(Tags.ApprovalStatus));
    }

    [Fact]
    public void ADerivedShellIsWrittenWithItsHoleAfterTheCasesOwnStructures()
    {
        TestScan scan = new() { SliceZMm = [.. Enumerable.Range(-8, 17).Select(slice => 2.0 * slice)] };
        using TestExport source = new(
            [
                .. scan.Ct(),
                scan.Structures(new TestRoi("Box", "ORGAN", TestRoi.Prism(-10, 10, -10, 10, scan.SliceZMm[3..14]))),
            ]
        );
        DicomExport export = source.Open();
        Protocol protocol = ProtocolFile.Parse(
            "protocol",
            """
            prescription: { target: Same, dose: 1 Gy, fractions: 1 }
            structures: { Same: { from: Box }, Core: { from: Box, margin: -4 mm }, Box: { from: Same, minus: Core } }
            goals: [{ structure: Box, goal: Dmean }]
            """
        );

        Structure[]? all = DerivedStructures.WithCase(
            export.Case,
            protocol,
            StructureSet.Resolve(export.Case, protocol, Workers.AllCores).Judged,
            [],
            export.Context.CtSlices
        );
        string written = source.Add(
            "written/structures.dcm",
            DicomOutput.ForPlan(Protons, Dose, export.Context, structures: all)[0].Content
        );

        IReadOnlyList<Structure> read = DicomCase.Load(written).Structures;
        Assert.Equal(["Box", "Box (derived)"], read.Select(structure => structure.Name));
        Assert.Equal((20 * 20 * 22 - 12 * 12 * 14) / 1000.0, Region.Of(read[1], null).VolumeCc, 0.07);
        Assert.DoesNotContain("Error", Tool.Run("dciodvfy", written));
    }

    private static DataSet WrittenPlan(TreatmentPlan plan, ProtonMachine machine) =>
        DicomReader.Read(
            DicomOutput
                .ForPlan(
                    plan,
                    Dose,
                    DicomContext.ForGenerated(Phantom),
                    machine,
                    prescription: new("CTV", 60, plan.Fractions)
                )[0]
                .Content,
            "plan.dcm"
        );

    /// <summary>Within half a step of 16 bits.</summary>
    private static bool IsSameDose(float written, float read) =>
        Math.Abs(written - read) <= 0.51 * Dose.Values.Max() / ushort.MaxValue;

    private static string Text(TreatmentPlan plan) => JsonSerializer.Serialize<object>(plan);

    private static TestExport Written(TreatmentPlan plan)
    {
        TestExport export = new();
        DicomContext context = DicomContext.ForGenerated(Phantom);
        DicomFile[] files =
        [
            .. DicomOutput.ForCase(Phantom, context),
            .. DicomOutput.ForPlan(plan, Dose, context, prescription: new("CTV", 60, plan.Fractions)),
        ];
        foreach (DicomFile file in files)
            export.Add(file.Name, file.Content);
        return export;
    }
}
