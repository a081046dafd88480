using Centile.IO.Text;
using Centile.Planning;

namespace Centile.IO.Protocols;

/// <summary>The <c>prescription</c> key: one target or a list of them.</summary>
internal static class PrescriptionSection
{
    public static IReadOnlyList<Prescription> Read(Section top)
    {
        Prescription? first = null;
        return top.Require("prescription")
            .Blocks("prescription", entry =>
            {
                var prescription = new Prescription(
                    entry.Required("target", ValueText.Name),
                    entry.Required("dose", ValueText.DoseGy),
                    entry.Required("fractions", ValueText.Whole(1, Limits.Fractions))
                )
                {
                    Origin = entry.Origin,
                };
                if (!entry.IsSound)
                    return null;

                first ??= prescription;
                if (prescription.DoseGy == 0)
                    entry.Refuse("dose", "a prescription cannot be 0 Gy. Give the dose of the whole course.");
                if (prescription.Fractions != first.Fractions)
                    entry.Refuse(
                        "fractions",
                        $"all targets are treated together, and {first.Target} has {first.Fractions}. Use one number."
                    );
                return prescription;
            });
    }

    public static YamlBlock Write(Prescription prescription) =>
        new()
        {
            ["target"] = prescription.Target,
            ["dose"] = ValueText.FormatGy(prescription.DoseGy),
            ["fractions"] = prescription.Fractions,
        };
}
