using System.Globalization;
using Centile.IO.Dicom;
using Centile.IO.Protocols;
using Centile.Tests.Dicom;

namespace Centile.Tests.Library;

/// <summary>A program that uses the library may run with decimal commas.</summary>
public class HostCultureTests
{
    [Fact]
    public void AWarningAboutTheCtHasDecimalPoints()
    {
        using TestExport export = new(new TestScan { SliceZMm = [0, 2.5, 5, 10, 12.5] }.Ct());

        IReadOnlyList<string> warnings = WithCommas(() => DicomCase.Load(export.Folder).Warnings);

        Assert.Contains(warnings, warning => warning.Contains("usually 2.5 mm apart"));
    }

    [Fact]
    public void AMistakeInAProtocolHasDecimalPoints()
    {
        const string Text = "delivery: { technique: vmat, arcs: [{ start: 0.5, stop: 2, direction: cw }] }";

        InputException refusal = Assert.Throws<InputException>(() => WithCommas(() => ProtocolFile.Parse("p", Text)));

        Assert.Contains("from 0.5° to 2° is only 1.5°", refusal.Message);
    }

    private static T WithCommas<T>(Func<T> read)
    {
        CultureInfo before = CultureInfo.CurrentCulture;
        var commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        commas.NumberFormat.NumberDecimalSeparator = ",";
        CultureInfo.CurrentCulture = commas;
        try
        {
            return read();
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }
}
