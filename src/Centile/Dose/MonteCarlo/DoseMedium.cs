namespace Centile.Dose.MonteCarlo;

/// <summary>What a dose is the dose to.</summary>
internal enum DoseMedium
{
    /// <summary>
    /// A small mass of water in the tissue, which is what pencil beams compute and clinical experience rests on.
    /// </summary>
    Water,

    /// <summary>The tissue itself.</summary>
    Medium,
}
