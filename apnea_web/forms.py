from django.forms.renderers import TemplatesSetting


class FormRenderer(TemplatesSetting):
    """``{{ form }}`` and ``{{ form.field.as_field_group }}`` give the product's own markup."""

    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"
