using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Nodes;
using Centile.Anatomy;
using Centile.Courses;
using Centile.Dose;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.IO.Dicom.Codec;
using Centile.IO.Fields;
using Centile.IO.Protocols;
using Centile.IO.Runs;
using Centile.Jobs;
using Centile.Tests.Protocols;

namespace Centile.Tests.Images;

public sealed class FieldFileTests : IDisposable
{
    private static readonly Vec3[] ProbesMm = VoxelGrid.Covering(Solids.Cube(30), 7).AllCentres();

    private readonly Workspace files = new();

    public void Dispose() => files.Dispose();

    [Fact]
    public void PlastimatchsFormatsGiveOneFieldWhichMapsDoseAsItsWarpDoes()
    {
        VoxelGrid grid = new(new(-50, -44, -40), new(4, 3, 5), 26, 30, 17);
        Volume doseGy = grid.Sampling(point => 60 * Math.Exp(-Math.Pow((point - new Vec3(5, -3, 2)).Length / 22, 4)));
        string header =
            "NDims = 3\nBinaryData = True\nOffset = -50 -44 -40\nElementSpacing = 4 3 5\nDimSize = 26 30 "
                + "17\nElementType = MET_FLOAT\nElementDataFile = LOCAL\n";
        string dose = files.Write(
            "dose.mha",
            [.. Encoding.ASCII.GetBytes(header), .. MemoryMarshal.AsBytes(doseGy.Values.AsSpan())]
        );
        string[] names = ["v.mha", "v.mhd", "v.nrrd", "v.nii", "v.nii.gz"];
        foreach (string name in names)
            Tool.Run(
                "plastimatch",
                "synth-vf",
                "--fixed",
                dose,
                "--xf-gauss",
                "--gauss-center",
                "8 -5 3",
                "--gauss-mag",
                "6 -4 9",
                "--gauss-std",
                "25 30 20",
                "--output",
                files[name]
            );
        Tool.Run(
            "plastimatch",
            "xf-convert",
            "--input",
            files["v.mha"],
            "--output-dicom",
            files["reg"],
            "--fixed-image",
            dose,
            "--moving-image",
            dose
        );
        Tool.Run("plastimatch", "warp", "--input", dose, "--xf", files["v.mha"], "--output-img", files["warped.mhd"]);

        float[] theirsGy = MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(files["warped.raw"])).ToArray();
        float[] Mapped(string path)
        {
            CarriedImage image = new(
                new("other", Ball.Patient.Ct!, AnatomyFiles.ReadDeformation(path)),
                grid.Bounds,
                threads: 1
            );
            AnatomyDose mapped = AnatomyDose.Of(
                new([image], [new(0, 1)], null),
                _ => new DoseCloud(doseGy, Workers.OneThread)
            );
            return mapped.AtPoints(grid.AllCentres(), ScenarioSet.Nominal.On([1]));
        }

        static float Apart(float[] first, float[] second) => first.Zip(second, (a, b) => Math.Abs(a - b)).Max();
        Assert.InRange(Apart(theirsGy, doseGy.Values), 10, 60);
        Assert.All(
            [.. names.Select(name => files[name]), Directory.GetFiles(files["reg"], "dro*")[0]],
            path => Assert.InRange(Apart(Mapped(path), theirsGy), 0, 0.006)
        );
    }

    [Theory]
    [InlineData(1006, true)]
    [InlineData(1007, false)]
    public void ANiftisVectorsHaveTheAxesOfItsIntent(short intent, bool hasMatrix)
    {
        // The first index runs towards the patient's right, and each vector is (i, 2, 3).
        byte[] header = new byte[352];
        void Put<T>(int place, params T[] values)
            where T : struct => MemoryMarshal.AsBytes(values.AsSpan()).CopyTo(header.AsSpan(place));
        Put(0, 348);
        Put<short>(40, 5, 2, 1, 1, 1, 3);
        Put<short>(68, intent, 16, 32);
        Put<float>(76, 1, 10, 1, 1, 0, 0, 0, 0, 352);
        Put<short>(252, 1, (short)(hasMatrix ? 1 : 0));
        Put<float>(256, 0, 0, 0, 20, 0, 0, 10, 0, 0, 20, 0, 1, 0, 0, 0, 0, 1, 0);
        Put(344, "n+1"u8.ToArray());

        Deformation field = AnatomyFiles.ReadDeformation(
            files.Write("v.nii", [.. header, .. MemoryMarshal.AsBytes<float>([0, 1, 2, 2, 3, 3])])
        );

        Assert.Equal(intent == 1006 ? new(-0.5, -2, 3) : new Vec3(0.5, 2, 3), field.DisplacementMm(new(-25, 0, 0)));
    }

    [Fact]
    public void ADicomFieldAppliesItsMatricesBeforeAndAfterAndMayBeUndefined()
    {
        static DataSet Matrix(params double[] rows) =>
            new() { { Tags.FrameOfReferenceTransformationMatrix, [.. rows, 0, 0, 0, 1] } };
        DataSet grid = new()
        {
            { Tags.ImagePositionPatient, 10, 0, 0 },
            { Tags.ImageOrientationPatient, 0, 1, 0, -1, 0, 0 },
            { Tags.GridDimensions, 2, 1, 1 },
            { Tags.GridResolution, MemoryMarshal.AsBytes<double>([5, 5, 5]).ToArray() },
            { Tags.VectorGridData, MemoryMarshal.AsBytes<float>([1, 0, 0, float.NaN, float.NaN, float.NaN]).ToArray() },
        };
        DataSet item = new()
        {
            { Tags.SourceFrameOfReferenceUID, "1.2" },
            { Tags.DeformableRegistrationGridSequence, grid },
            { Tags.PreDeformationMatrixRegistrationSequence, Matrix(1, 0, 0, 100, 0, 1, 0, 0, 0, 0, 1, 0) },
            { Tags.PostDeformationMatrixRegistrationSequence, Matrix(0, -1, 0, 0, 1, 0, 0, 0, 0, 0, 1, 7) },
        };
        string path = Registration("reg.dcm", "1.1", new() { { Tags.DeformableRegistrationSequence, item } });

        Deformation field = AnatomyFiles.ReadDeformation(path, "1.2");

        Assert.Equal(new Vec3(0, 111, 7), new Vec3(10, 0, 0) + field.DisplacementMm(new(10, 0, 0)));
        Assert.Equal((true, false), (field.Covers(new(10, 1, 0)), field.Covers(new(10, 4, 0))));
        Assert.Contains("wrong direction", BadInput.Message(() => AnatomyFiles.ReadDeformation(path, "1.1")));
    }

    [Fact]
    public void AFileThatIsNoWholeFieldIsNamed()
    {
        MetaImageField.Write(files["v.mha"], VoxelGrid.Covering(Solids.Cube(20), 4), point => 0.1 * point);
        byte[] whole = File.ReadAllBytes(files["v.mha"]);
        string Refusal(byte[] content) =>
            BadInput.Message(() => AnatomyFiles.ReadDeformation(files.Write("bad", content)));
        byte[] Changed(string from, string to) =>
            Encoding.Latin1.GetBytes(Encoding.Latin1.GetString(whole).Replace(from, to));

        Assert.Contains("cut short", Refusal(whole[..^5]));
        Assert.Contains("no field of three-dimensional vectors", Refusal(Changed("Channels = 3", "Channels = 1")));
        Assert.Contains("limit of 2 GB", Refusal(Changed("DimSize = 10 10", "DimSize = 99999 99999")));
        Assert.Contains("xf-convert", Refusal("MGH_GPUIT_BSP <experimental>"u8.ToArray()));
        Assert.Contains("cannot be read", BadInput.Message(() => AnatomyFiles.ReadDeformation(files["absent.mha"])));
    }

    [Fact]
    [Long]
    public void ARunOnARepeatReadsBackAndAgreesWithTheCheckOnItsContours()
    {
        // The later scan has other coordinates, and the patient lay 4 mm off once it is aligned.
        Vec3 farMm = new(0, 100, 204);
        RunFiles.Save(Ball.Planned(isProton: true), files["plan"]);
        DicomCase.WriteFiles(Ball.Patient, files["case"]);
        PatientCase moved = Ball.Shifted(farMm);
        files.Write("later", new PatientCase("later", "later", moved.Ct, moved.Structures));
        string FrameOf(string name) => DicomCase.Load(files[name]).Ct!.FrameUid;
        DataSet placed = new()
        {
            { Tags.FrameOfReferenceUID, FrameOf("later") },
            {
                Tags.MatrixRegistrationSequence,
                new DataSet
                {
                    {
                        Tags.MatrixSequence,
                        new DataSet
                        {
                            {
                                Tags.FrameOfReferenceTransformationMatrix,
                                1,
                                0,
                                0,
                                0,
                                0,
                                1,
                                0,
                                -100,
                                0,
                                0,
                                1,
                                -200,
                                0,
                                0,
                                0,
                                1
                            },
                        }
                    },
                }
            },
        };
        string rigid = Registration("rigid.dcm", FrameOf("case"), new() { { Tags.RegistrationSequence, placed } });
        MetaImageField.Write(files["v.mha"], VoxelGrid.Covering(Solids.Cube(64), 16), _ => farMm);
        string[] inputs =
        [
            "--case",
            files["case"],
            "--plan",
            files["plan/dicom/plan.dcm"],
            "--normalize",
            "CTV: D50% = 22 Gy",
        ];
        string withRepeat = files.Write(
            "repeat.yaml",
            Ball.Protons + "anatomy: { repeats: [{ image: later, deformation: v.mha, alignment: rigid.dcm }] }"
        );

        Workspace.Succeed(["evaluate", withRepeat, .. inputs, "--out", files["run"]]);
        Workspace.Succeed(
            [
                "check",
                files.Write("p.yaml", Ball.Protons),
                .. inputs,
                "--on",
                files["later"],
                "--alignment",
                rigid,
                "--out",
                files["check"],
            ]
        );

        JsonNode image = files.ReadJson("run/result.json")["images"]![0]!;
        double Nominal(string run) => (double)files.ReadJson($"check/{run}/result.json")["goals"]![0]!["nominal"]!;
        Assert.Equal(4, (double)image["targetShiftMm"]![2]!, 0.01);
        Assert.InRange(Nominal("planning-ct") - Nominal("other-ct"), 0.5, 10);
        Assert.Equal((double)image["goalValues"]![0]!, Nominal("other-ct"), 0.05);
        string saved = files.Read("run/protocol.yaml");
        Assert.True(SchemaTests.IsValid(saved));
        Assert.Equal(saved, ProtocolFile.Format(ProtocolFile.Load(files["run/protocol.yaml"])));
        Assert.All(
            ProbesMm,
            point =>
                Assert.Equal(-100, (AnatomyFiles.ReadDeformation(rigid, FrameOf("case")).DisplacementMm(point)).Y, 1e-3)
        );
    }

    private string Registration(string name, string frame, DataSet content) =>
        files.Write(
            name,
            DicomWriter.Write(
                new()
                {
                    content,
                    { Tags.SOPClassUID, "1.2.840.10008.5.1.4.1.1.66.3" },
                    { Tags.SOPInstanceUID, "1.2.3" },
                    { Tags.Modality, "REG" },
                    { Tags.FrameOfReferenceUID, frame },
                }
            )
        );
}
