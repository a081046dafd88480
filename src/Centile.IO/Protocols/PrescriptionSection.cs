using Centile.IO.Text;
using Centile.Planning;

namespace Centile.IO.Protocols;

/// <summary>The <c>prescription</c> key: one target or a list of them.</summary>
internal static class PrescriptionSection
{
    public static IReadOnlyList<Prescription> Read(Section top) =>
        top.Require("prescription").Blocks("prescription", ReadOne);

    public static YamlBlock Write(Prescription prescription) =>
        new()
        {
            ["target"] = prescription.Target,
            ["dose"] = ValueText.FormatGy(prescription.DoseGy),
            ["fractions"] = prescription.Fractions,
        };

    private static Prescription ReadOne(Section entry) =>
        new(
            entry.Required("target", ValueText.Name),
            entry.Required("dose", ValueText.DoseGy),
            entry.Required("fractions", ValueText.Whole)
        )
        {
            Origin = entry.Origin,
        };
}
