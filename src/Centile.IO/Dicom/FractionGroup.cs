namespace Centile.IO.Dicom;

/// <summary>Some beams of a plan, and how many times they are delivered together: one phase of a treatment.</summary>
/// <param name="Number">What doses call it.</param>
/// <param name="Fractions">Null when the plan does not say.</param>
/// <param name="Beams">Its treatment beams, with their metersets in this group.</param>
/// <param name="HasBrachytherapy">Whether it has sources in the patient too.</param>
internal sealed record FractionGroup(int Number, int? Fractions, IReadOnlyList<StoredBeam> Beams, bool HasBrachytherapy)
{
    /// <summary>A group of setup beams, or one of no fractions, is no phase.</summary>
    public bool GivesDose => Fractions != 0 && (Beams.Count > 0 || HasBrachytherapy);
}
