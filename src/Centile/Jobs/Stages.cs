namespace Centile.Jobs;

/// <summary>The main stages that progress is reported in. Programs may rely on these names.</summary>
internal static class Stages
{
    public const string Reading = "Reading the case";
    public const string Preparing = "Preparing";
    public const string Optimizing = "Optimising";
    public const string NominalDose = "Nominal dose";
    public const string Dose = "Computing the dose";
    public const string Evaluating = "Evaluating";
    public const string EvaluatingExactly = "Evaluating exactly";
    public const string Writing = "Writing the files";

    /// <summary>Of the stages that count nothing. They are short beside the others.</summary>
    public static Workload UsualReading { get; } = WorkKind.Other.Of(2);

    public static Workload UsualPreparing { get; } = WorkKind.Other.Of(8);

    public static Workload UsualWriting { get; } = WorkKind.Other.Of(2.5);
}
