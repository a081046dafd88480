namespace Centile.IO.Dicom;

/// <summary>The kinds of DICOM object that Centile tells apart (PS3.4 table B.5-1).</summary>
internal static class SopClass
{
    public const string Directory = "1.2.840.10008.1.3.10";
    public const string Ct = "1.2.840.10008.5.1.4.1.1.2";
    public const string EnhancedCt = "1.2.840.10008.5.1.4.1.1.2.1";
    public const string Dose = "1.2.840.10008.5.1.4.1.1.481.2";
    public const string StructureSet = "1.2.840.10008.5.1.4.1.1.481.3";
    public const string Plan = "1.2.840.10008.5.1.4.1.1.481.5";
    public const string IonPlan = "1.2.840.10008.5.1.4.1.1.481.8";

    /// <summary>What a structure set calls the study that it refers to.</summary>
    public const string Study = "1.2.840.10008.3.1.2.3.1";
}
