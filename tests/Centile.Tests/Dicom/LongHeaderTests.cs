using Centile.IO.Dicom.Codec;

namespace Centile.Tests.Dicom;

public class LongHeaderTests
{
    [Fact]
    public void ASliceIsReadWhenItsFirstBytesEndJustBeforeThePixelSpacing()
    {
        const int FirstBytes = 8 << 10;
        const uint PrivateTag = 0x0019_1010;
        DataSet[] slices = new TestScan().Ct();
        slices[0].Add(PrivateTag, new Element(Vr.OB, Array.Empty<byte>()));
        int spacingAt = DicomWriter.Write(slices[0]).AsSpan().IndexOf<byte>([0x28, 0, 0x30, 0]);
        slices[0].Add(PrivateTag, new Element(Vr.OB, new byte[FirstBytes - spacingAt]));

        using TestExport export = new(slices);

        Assert.Equal(slices.Length, export.Open().Case.RequireCt().Grid.CountZ);
    }
}
