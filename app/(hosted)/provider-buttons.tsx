import { hostedWording } from "@/app/page-context";
import { HostedForm } from "@/components/hosted/form";
import { ProviderButton } from "@/components/hosted/provider-button";
import type { Fields } from "@/lib/http/hosted-form";
import type { Provider } from "@/lib/providers/provider";

interface ProviderButtonsProps {
  providers: Provider[];
  action: string;
  hidden: Fields;
}

export async function ProviderButtons({ providers, action, hidden }: ProviderButtonsProps) {
  const { t, errorFor } = await hostedWording();
  if (providers.length === 0) return null;
  return (
    <HostedForm action={action} hidden={{ ...hidden, retry: errorFor("form") && "1" }}>
      <div className="grid gap-3">
        {providers.map((provider) => (
          <ProviderButton key={provider.id} provider={provider} name="provider" value={provider.slug}>
            {provider.buttonText ?? t("providers.continueWith", { provider: provider.name })}
          </ProviderButton>
        ))}
      </div>
    </HostedForm>
  );
}
