using System.IO.Compression;
using Centile.IO.Dicom;
using Centile.IO.Dicom.Codec;
using CsCheck;

namespace Centile.Tests.Dicom;

/// <summary>Seeded damage, and files past the limits, end in a value or in one clear error.</summary>
public sealed class DamagedFileTests
{
    private const long MostBytesAllocated = 64 << 20;

    private static readonly TestScan Scan = new() { Pixels = (6, 5), SliceZMm = [0, 2] };

    [Theory]
    [InlineData("ct", "dcmconv +te")]
    [InlineData("ct", "dcmcrle")]
    [InlineData("ct", "dcmcjpeg +e1")]
    [InlineData("dose", "dcmconv +tb")]
    [InlineData("dose", "dcmconv +td")]
    [InlineData("structures", "dcmconv +ti")]
    [InlineData("structures", "dcmconv +te -e")]
    [InlineData("photons", "dcmconv +ti -e")]
    [InlineData("protons", "dcmconv +te")]
    public void ADamagedFileIsReadOrRefused(string kind, string command)
    {
        TestRoi roi = new("A", "CTV", TestRoi.Prism(0, 5, 0, 5, 0, 2)) { Override = ("REL_MASS_DENSITY", 1) };
        DataSet[] objects = kind switch
        {
            "ct" => Scan.Ct(),
            "dose" => [Scan.Dose()],
            "structures" => [Scan.Structures(roi)],
            "photons" => [Scan.Plan(TestPlans.PhotonBeam(1))],
            _ => [Scan.Plan(TestPlans.ProtonBeam(1))],
        };
        using TestExport export = new(WithFixedUids(objects));
        Tool.Transcode(command, export.Files[0]);

        AssertDamageIsHandled(export.Files[0], export.Folder);
    }

    [Fact]
    public void ADamagedJpeg2000HeaderIsReadOrRefused()
    {
        DataSet slice = FileStore.ReadObject(
            Catalogue.Scan(SharedData.PathOf("cases/breast.zip")).Of(ObjectKind.CtSlice)[0].File
        );
        byte[] clean = CompressedPixels.JoinFragments(slice, slice.Find(Tags.PixelData)!.Fragments!, 1)[0];
        foreach ((int at, byte value) in Seeded.Samples(Gen.Select(Gen.Int[0, 160], Gen.Byte), 40))
        {
            byte[] damaged = [.. clean];
            damaged[at] = value;

            long before = GC.GetAllocatedBytesForCurrentThread();
            Exception? failure = Record.Exception(() => CompressedPixels.Decode(slice, damaged, 512, 512, 2).Length);

            Assert.True(failure is null or InputException, $"{at}, {value}: {failure}");
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, MostBytesAllocated);
        }
    }

    [Fact]
    public void ADamagedZipIsReadOrRefused()
    {
        using TestExport export = new(WithFixedUids([.. Scan.Ct(), Scan.Dose()]));
        string zip = export.Zip();

        AssertDamageIsHandled(zip, zip);
    }

    [Fact]
    public void ADoseOrPlanThatIsCutAnywhereIsNeverTakenForWhole()
    {
        DataSet[] objects = [Scan.Dose(), Scan.Plan(TestPlans.PhotonBeam(1)), Scan.Plan(TestPlans.ProtonBeam(1))];
        foreach (DataSet content in WithFixedUids(objects))
        {
            bool isDose = content.Text(Tags.Modality) == "RTDOSE";
            object Read(DicomExport opened) => isDose ? opened.ChooseDose(null).Read() : opened.ChoosePlan(null).Read();
            using TestExport export = new();
            byte[] whole = DicomWriter.Write(content);
            for (int length = 0; length < whole.Length; length += 2)
            {
                export.Add("cut", whole[..length]);
                Assert.StartsWith(export.Folder, export.Refusal(Read));
            }
        }
    }

    [Fact]
    public void NestingPastTheLimitIsRefused()
    {
        byte[] level = [0x06, 0x30, 0x40, 0, 0xFF, 0xFF, 0xFF, 0xFF, 0xFE, 0xFF, 0, 0xE0, 0xFF, 0xFF, 0xFF, 0xFF];
        byte[] file =
        [
            .. DicomWriter.Write(Scan.Object(SopClass.StructureSet, "RTSTRUCT")),
            .. Enumerable.Repeat(level, 100_000).SelectMany(bytes => bytes),
        ];

        Assert.Contains("deeper than the limit of 32", BadInput.Message(() => DicomReader.Read(file, "file")));
    }

    [Fact]
    public void MoreStructuresThanTheLimitAreRefused()
    {
        TestRoi[] rois = [.. Enumerable.Range(0, Limits.Structures + 1).Select(index => new TestRoi($"S{index}", ""))];
        using TestExport export = new(Scan.Structures(rois));

        Assert.Contains("1001 structures, past the limit of 1000", export.Refusal(opened => opened.Case));
    }

    [Fact]
    public void AZipThatUnpacksPastTheLimitIsRefusedFromItsDirectory()
    {
        using TestExport export = new(Enumerable.Range(0, 6).Select(_ => Scan.Dose()));
        string path = export.Zip();
        byte[] zip = File.ReadAllBytes(path);

        // Each entry of the central directory states its unpacked size 24 bytes in.
        for (int at = 0; at < zip.Length; at++)
        {
            if (zip.AsSpan(at).StartsWith("PK\u0001\u0002"u8))
                BitConverter.TryWriteBytes(zip.AsSpan(at + 24), 4_000_000_000);
        }

        File.WriteAllBytes(path, zip);

        Assert.Contains("limit of 20 GB", BadInput.Message(() => DicomExport.Open(path)));
    }

    [Fact]
    public void AZipIsReadInPlaceWhateverItsNamesSay()
    {
        using TestExport export = new();
        string path = Path.Join(export.Folder, "case.zip");
        using (ZipArchive zip = ZipFile.Open(path, ZipArchiveMode.Create))
        {
            foreach (DataSet slice in Scan.Ct())
            {
                using Stream entry = zip.CreateEntry(@"..\same name").Open();
                entry.Write(DicomWriter.Write(slice));
            }
        }

        Assert.Equal(2, DicomCase.Load(path).RequireCt().Grid.CountZ);
        Assert.Equal([path], Directory.GetFiles(export.Beside(""), "*", SearchOption.AllDirectories));
    }

    /// <summary>Fresh UIDs vary in length, which would move the seeded damage to other bytes on every run.</summary>
    private static DataSet[] WithFixedUids(DataSet[] objects)
    {
        foreach ((int index, DataSet content) in objects.Index())
        {
            content.Add(Tags.SOPInstanceUID, $"2.25.1{index:D38}");
            if (content.Text(Tags.Modality) != "CT")
                content.Add(Tags.SeriesInstanceUID, $"2.25.2{index:D38}");
        }

        return objects;
    }

    private static void AssertDamageIsHandled(string file, string export)
    {
        byte[] clean = File.ReadAllBytes(file);
        Gen<byte> value = Gen.OneOf(Gen.Byte, Gen.Char["\0\u00FF\u007F9-e\\"].Select(letter => (byte)letter));
        Gen<int> place = Gen.Int.Uniform.Select(any => (int)((uint)any % clean.Length));
        Gen<((int, byte)[], int)> damage = Gen.Select(Gen.Select(place, value).Array[1, 4], place);
        int refused = 0;
        foreach (((int, byte)[] changes, int cut) in Seeded.Samples(damage, 250))
        {
            byte[] damaged = [.. clean];
            foreach ((int at, byte changed) in changes)
                damaged[at] = changed;
            File.WriteAllBytes(file, cut % 5 == 0 ? damaged[..cut] : damaged);

            long before = GC.GetAllocatedBytesForCurrentThread();
            if (Record.Exception(() => ReadEverything(export)) is { } failure)
            {
                Assert.True(failure is InputException, failure.ToString());
                Assert.StartsWith(export, failure.Message);
                refused++;
            }

            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, MostBytesAllocated);
        }

        Assert.InRange(refused, 25, 249);
    }

    private static object[] ReadEverything(string path)
    {
        DicomExport export = DicomExport.Open(path);
        return
        [
            export.Case,
            .. export.CourseDoses.Select(dose => dose.Read()),
            .. export.Plans.Select(plan => (plan.Technique, plan.Read())),
        ];
    }
}
